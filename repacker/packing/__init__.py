"""Optimisation over plans, such as the heaviest set of stations that fits, built on the solvers."""
