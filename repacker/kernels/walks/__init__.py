"""Kernels that look for plans by local search. They never prove that there is none."""
