"""A run's result: its typed summary, rows and evidence, its folder, and older folders."""
