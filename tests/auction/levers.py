"""The levers of the design, each at its default."""

LEVER_DEFAULTS = {
    "opening_price": 900.0,
    "decrement": 5.0,
    "min_decrement": 1.0,
    "interference_exponent": 0.5,
    "population_exponent": 0.5,
    "participation": 1.0,
    "value_scale": 1.0,
}
