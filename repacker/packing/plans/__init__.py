"""Good plans, found by local search. Each is a ceiling on the least loss, and proves nothing."""
