"""The checkers, `make_checker`, and the methods that decide whether stations fit."""
