"""What surrounds the replay of `auditing`: its inputs, a folder's sums, and partial checks."""
