"""A command's job: which one it goes on with, and what its steps share."""
