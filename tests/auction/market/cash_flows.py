"""A file of cash flows, and the cash-flow value model by the formula in the manual.

A UHF value is the larger of `cash flow * multiple`, in millions of dollars, and
`6 MHz * population * stick`. The cash flow, the multiple and `ln stick` are normal about the file's
means, with the standard deviations of Doraszelski et al.
"""

import math

from scipy.special import ndtri

from auction.market.build import build_market
from auction.rules.draws import uniform
from auction.settings.setting_checks import checked_settings
from tests.support import records

HEADER = "FacID,MeanCF,MeanCFMultiples,MeanLogStick\n"
FLOWS = HEADER + "1,20,10,-1\n2,0.5,6,2.5\n3,-8,9,0.25\n"
POPULATIONS = {1: 100_000, 2: 4_000_000, 3: 250_000}
FLAGS = ("--value-model", "cash-flow", "--cash-flows", "flows.csv")


def by_the_manual(seed, station, mean_flow, mean_multiple, mean_log_stick):
    """The cash-flow value and the stick value. Only the seeded uniform draws are the product's."""
    flow = mean_flow + 1.02946 * ndtri(uniform(seed, station, "cash flow"))
    multiple = mean_multiple + 0.97638 * ndtri(uniform(seed, station, "multiple"))
    log_stick = mean_log_stick + 0.44405 * ndtri(uniform(seed, station, "stick"))
    return flow * multiple * 1_000_000, 6 * POPULATIONS[station] * math.exp(log_stick)


def saved_values():
    return {int(row["facility_id"]): int(row["value"]) for row in records("run/stations.csv")}


def drawn_values(dataset, cash_flows):
    settings = checked_settings({"value_model": "cash-flow", "cash_flows": cash_flows})
    return [licence.value for licence in build_market(dataset, settings).licences.values()]
