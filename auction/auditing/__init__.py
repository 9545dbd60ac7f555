"""Checking a run from the constraint files and its folder, with none of the code that made it."""
