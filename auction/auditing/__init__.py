"""The rules a second time, as plainly as they can be written, replayed against a run's evidence.

To learn the rules, read `market`, `state`, `stages`, `clocks` and `offers`, in that order.
"""
