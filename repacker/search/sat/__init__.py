"""Repacking as satisfiability: three encodings, and running a SAT solver within a limit."""
