"""Reading and writing files. Every input is decoded and checked here, and nowhere else."""
