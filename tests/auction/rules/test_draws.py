"""A seed must give the same draws in every release, or a saved run cannot be audited."""

from auction.rules.draws import uniform


def test_a_draw_is_the_middle_of_the_interval_that_52_bits_of_its_hash_name():
    # `printf 1/order/2/3 | b2sum -l 64` gives 49fdddc5052da46c. 13 digits of it are 52 bits.
    assert uniform(1, "order", 2, 3) == float.fromhex("0x0.49fdddc5052da8")
