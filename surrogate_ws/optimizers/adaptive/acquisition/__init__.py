"""Acquisition functions: what running a design is expected to gain, alone and beside designs that are already chosen."""
