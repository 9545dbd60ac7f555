"""Verifying claims about repacking, with none of the code of the checkers or the optimizers."""
