"""A user's own code, made at random: rules that use all that they are shown, and more."""

import math

import auction


class RandomRule(auction.Scoring):
    """Its score rises with the bid, and depends at random on everything else that it may know."""

    def __init__(self, market, rng, caps=False):
        self.market, self.rng, self.caps = market, rng, caps
        self.power = rng.choice([1, 1, 0.5, 2])
        self.scale = rng.choice([1, 1000, 0.001])
        self.weights = {s: v * rng.uniform(0.5, 2) for s, v in market.volumes.items()}
        self.shift = rng.choice([0, 0, 100])

    def score(self, bidder, bid, rejected):
        learned = 1 + sum(rejected.values()) % 3 / 10
        return self.scale * ((bid / self.weights[bidder] * learned) ** self.power - self.shift)

    def offer(self, bidder, clock, rejected, price):
        offer = super().offer(bidder, clock, rejected, price)
        return min(offer, 700 * self.market.volumes[bidder]) if self.caps else offer

    def on_stage(self, view):
        self.stir(list(view.active)[:2], view)

    def on_exit(self, station, view):
        self.stir(self.market.neighbors(station), view)
        self.stir(self.market.blocked_channels(station, view.plan[station]), view)

    def on_freeze(self, station, view):
        self.stir(sorted(self.market.cliques(station)[0]), view)

    def stir(self, stations, view):
        seen = [view.stage, view.round, *view.active, *view.frozen.values(), *view.plan.values()]
        mood = sum(place * number for place, number in enumerate(seen)) % 7
        for station in stations:
            if station in self.weights:
                self.weights[station] *= self.rng.uniform(0.8, 1.1 + mood / 50)


class WildOffers(RandomRule):
    """Its offers are anything at all: fractions, negative, or above the price. For rounds only."""

    def offer(self, bidder, clock, rejected, price):
        return price * self.rng.choice([0.9, 0.97, 1.3, 1e30, -1], p=[0.5, 0.3, 0.1, 0.09, 0.01])


class OwnSchedule(RandomRule):
    def schedule(self):
        top = self.scale * 800**self.power
        return [
            self.rng.choice([math.inf, 2 * top]),
            *(top * share / 9 for share in range(9, -1, -1)),
        ]


def random_weights(market, rng):
    return auction.Weighted({s: int(rng.integers(1, 50)) for s in market.volumes})


def by_cliques(market):
    return auction.CliqueByClique([[s] for s in market.volumes], 2, 2_000_000)


class Moody(auction.Truthful):
    """Mostly truthful, with a markup. Now and then it bids at random."""

    def __init__(self, rng, markup=1.0):
        self.rng, self.markup = rng, markup

    def takes_part(self, licence, opening_offer):
        return opening_offer >= licence.value * self.rng.uniform(0.5, 1.1)

    def bid(self, licence, held, offers):
        if self.rng.random() < 0.05 + len(licence.values) / 100:
            fallback = [held, licence.home, None][self.rng.integers(3)]
            return auction.Bid(list(offers)[self.rng.integers(len(offers))], fallback)
        return super().bid(licence, held, {b: int(p / self.markup) for b, p in offers.items()})


def by_neighbors(market, rng):
    """Values that depend on all that the market shows."""
    return {
        s: (market.stations[s].population + len(market.neighbors(s)) * volume) * rng.uniform(0, 30)
        + market.max_channel * len(market.constraints.channels(s))
        for s, volume in market.volumes.items()
    }


class RandomReserve:
    """It depends on all that it is shown, and on how often it was asked before."""

    def __init__(self, rng):
        self.rng = rng

    def reserve(self, station, view):
        if self.rng.random() < 0.3:
            return None
        shown = view.round + view.stage + sum(view.plan.values()) + len(view.frozen)
        return view.frozen[station] * self.rng.uniform(0.5, 1.1) + shown


def random_revenue(stage, market, rng):
    """Likewise. It is too low about as often as not."""
    shown = stage.number + stage.max_channel + stage.blocks + sum(stage.impairing)
    shown += stage.impaired_population + len(market.volumes) - stage.impairment_cost
    return rng.uniform(0, 2) * sum((stage.payments or {0: 10**6}).values()) + shown


def random_code(draw, settings):
    """The settings of a run, with some of its parts replaced by a user's own."""
    own = {}
    if "vcg" not in settings and draw.random() < 0.7:
        rules = [random_weights]
        if not (settings.get("vhf") or settings.get("raise_clock")):
            rules += [RandomRule, RandomRule, by_cliques]
            if settings["clock"] == "rounds":
                rules.append(WildOffers)
            if not {"opening_price", "decrement", "min_decrement"} & settings.keys():
                rules.append(OwnSchedule)
        own["scoring"] = draw.choice(rules)
        if own["scoring"] is RandomRule and draw.random() < 0.3:
            own["options"] = {"caps": True}
    if "vcg" not in settings and draw.random() < 0.5:
        own["bidder"] = Moody
        own["options"] = own.get("options", {}) | {"markup": draw.choice([1.0, 1.2])}
    if "cash_flows" not in settings and draw.random() < 0.5:
        own["value_model"] = by_neighbors
        if "values" in settings:
            lines = settings["values"].read_text().splitlines()
            settings["values"].write_text("\n".join(lines[: draw.randint(2, 5)]))
    if "vcg" not in settings and draw.random() < 0.3:
        own["reserve"] = RandomReserve
    if (
        not {"vcg", "budget", "revenues", "spectrum_value"} & settings.keys()
        and draw.random() < 0.3
    ):
        own["revenue_model"] = random_revenue
        own |= {"fixed_costs": 0, "early_stopping": draw.random() < 0.5}
    return settings | own
