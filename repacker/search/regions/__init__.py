"""Deciding a hard check, by a search and a prover that take turns on a growing region."""
