"""The audit's entry point: it opens a run and its inputs, and hands them to the replay."""
