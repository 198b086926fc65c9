"""Switching each heuristic off in turn, to measure what it buys."""
