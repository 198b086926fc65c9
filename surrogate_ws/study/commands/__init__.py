"""The commands that make runs: opening the folder, the steps in order, and what is written at the end."""
