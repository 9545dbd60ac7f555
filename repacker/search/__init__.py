"""What the checkers and the optimizers share: plans as arrays, the meter, walks, SAT and LPs."""
