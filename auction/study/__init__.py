"""Studies: every treatment with every seed."""
