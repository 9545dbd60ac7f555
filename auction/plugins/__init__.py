"""A user's own code: loading it, hashing it, sending it to workers, and checking its answers."""
