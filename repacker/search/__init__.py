"""What the checkers and the optimisers share: plans as arrays, the meter, walks, SAT and LPs."""
