"""Study files, made-up results, and a study that can be held half way."""

import auction
from auction.study.design import Choose


def made_up(costs, fresh_costs, **other_columns):
    """A study with these costs by design and seed. Other columns are by design."""
    rows = []
    for is_fresh, table in ((False, costs), (True, fresh_costs)):
        for name, own in table.items():
            for seed, cost in enumerate(own, 10 * is_fresh):
                row = {"treatment": name, "seed": seed, "fresh": is_fresh, "cost": cost}
                row |= dict.fromkeys(("impairing", "cancelled", "timeout", "timeout_payments"), 0)
                row |= {"value_loss": 1, "winners": 1, "max_channel": 29}
                row |= {"synthetic": False, "optimal": None}
                rows.append(
                    row | {key: by.get(name, row[key]) for key, by in other_columns.items()}
                )
    return auction.Study(list(costs), [0, 1], rows, choose=Choose("cost", [10, 11, 12]))
