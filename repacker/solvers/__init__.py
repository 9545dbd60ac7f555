"""The checkers and the methods they are built from."""
