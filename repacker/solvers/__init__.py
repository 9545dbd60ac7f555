"""The built-in checkers: which method of `search/` is tried when, and with how much work."""
