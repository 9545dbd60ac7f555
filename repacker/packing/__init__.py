"""Optimization over plans: the heaviest set of stations that fits.

Each optional station has a weight, and a plan's *loss* is the weight that it leaves off the air.
`plans/` finds good plans, whose losses are ceilings on the least loss. `bounds/` proves floors
under it. The modules here split a problem into parts, and share the work out between the two.
"""
