"""Deciding a core with CaDiCaL, a solver that no checker of ours uses, on formulas of its own.

Stations are put into *slots*. In the plain formula a slot is a channel. In an anchored one, each
station of a clique has a slot to itself, and the slots are laid on the channels in any order, which
spares the solver from learning the same thing for each channel. Both are exact.
"""

from itertools import combinations
from typing import Any

import numpy as np
from pysat.card import CardEnc, EncType
from pysat.solvers import Cadical195

from auction.auditing.cores import Core
from repacker.search.interruptible import interruptibly

_MOST_SPARE = 3  # channels, of a clique that is worth counting
_MOST_CLIQUES = 30
_CONFLICTS_AT_A_TIME = 2_000  # about a tenth of a second, between looks at the clock
_NEVER = 1  # a variable that is false, for whatever cannot be


def tight_cliques(core: Core) -> list[list[int]]:
    """Stations that can share no channel, grown greedily from each. The tightest come first."""
    apart, spare = core.apart, {}
    for first in range(len(apart)):
        clique, candidates = [first], apart[first].copy()
        while candidates.any():
            clique.append(int(((apart @ candidates.astype(int) + 1) * candidates).argmax()))
            candidates &= apart[clique[-1]]
        spare[tuple(sorted(clique))] = int(core.domain[clique].any(axis=0).sum()) - len(clique)
    tightest = sorted(spare, key=lambda clique: (spare[clique], sum(clique)))[:_MOST_CLIQUES]
    return [list(clique) for clique in tightest if spare[clique] <= _MOST_SPARE]


class SatProof:
    def __init__(
        self, core: Core, cliques: list[list[int]], anchor: list[int] | None = None
    ) -> None:
        self.core, self.solver, self._top = core, Cadical195(), _NEVER
        self.solver.add_clause([-_NEVER])
        clash = dict(core.clash)
        if anchor is None:
            slot = on = self._new(core.domain)
        else:
            slot, on = self._anchored(anchor, clash)
        self._one_each(slot)
        padded = np.pad(on, ((0, 0), (0, len(clash))), constant_values=_NEVER)
        for gap, forbidden in clash.items():
            c, i, j = np.nonzero(forbidden if gap else np.triu(forbidden))
            self._add(-padded[i, c + gap], -padded[j, c])
        for clique in cliques:
            self._count(slot[clique])

    def advance(self) -> bool | None:
        """Work a little. True if the stations cannot coexist, and False if they can."""
        self.solver.conf_budget(_CONFLICTS_AT_A_TIME)
        answer = interruptibly(self.solver.solve_limited)
        return None if answer is None else not answer

    def _new(self, possible: Any) -> Any:
        variables = np.full(possible.shape, _NEVER)
        variables[possible] = self._top + 1 + np.arange(possible.sum())
        self._top += int(possible.sum())
        return variables

    def _add(self, *literals: Any) -> None:
        clauses = np.stack(np.broadcast_arrays(*literals), axis=-1).reshape(-1, len(literals))
        self.solver.append_formula(clauses[(clauses != -_NEVER).all(axis=1)].tolist())

    def _one_each(self, table: Any) -> None:
        for row in table.tolist():
            own = [v for v in row if v != _NEVER]
            self.solver.append_formula(
                [own or [_NEVER], *([-a, -b] for a, b in combinations(own, 2))]
            )

    def _count(self, slots: Any) -> None:
        """A clique's stations each take a slot of their own, so only its spare ones go unused."""
        users = slots.T[(slots != _NEVER).any(axis=0)]
        unused, spare = self._new(np.ones(len(users), bool)), len(users) - len(slots)
        self._add(unused, *users.T)
        self._add(-unused[:, None], -users)
        if spare < 0:
            self.solver.add_clause([_NEVER])
        elif spare < len(users):
            limit = interruptibly(
                lambda: CardEnc.atmost(
                    unused.tolist(), spare, self._top, encoding=EncType.seqcounter
                )
            )
            self.solver.append_formula(limit.clauses)
            self._top = max(self._top, limit.nv)

    def _anchored(self, anchor: list[int], clash: dict[int, Any]) -> tuple[Any, Any]:
        """Variables by station for slots and for channels. What slots express leaves `clash`."""
        domain, k = self.core.domain, len(anchor)
        reach = np.asarray(domain[anchor].any(axis=0))
        width, spare = len(reach), int(reach.sum()) - k
        lies = self._new(
            np.vstack([domain[anchor], *[reach] * spare, np.eye(width, dtype=bool)[~reach]])
        )
        self._one_each(np.vstack([lies, lies.T]))
        low, high = np.triu_indices(width)
        for unnamed in range(k, k + spare - 1):  # these are alike, so they may as well be in order
            self._add(-lies[unnamed, high], -lies[unnamed + 1, low])
        # The pairs for which a gap is forbidden wherever both could be.
        usable = [domain.T[gap:, :, None] & domain.T[: width - gap, None, :] for gap in (0, 1)]
        apart, unneighbourly = (
            clash[gap].any(axis=0) & ~(usable[gap] & ~clash[gap][: width - gap]).any(axis=0)
            for gap in (0, 1)
        )
        clash[0], clash[1] = clash[0] & ~apart, clash[1] & ~unneighbourly
        possible = domain @ (lies != _NEVER).T
        possible[:, :k] &= ~apart[:, anchor]
        possible[anchor] = np.eye(k, width, dtype=bool)
        slot = self._new(possible)
        i, j = np.nonzero(np.triu(apart))
        self._add(-slot[i], -slot[j])
        self._keep_from_next(slot, lies, unneighbourly)
        tied = np.any(
            [own.any(axis=(0, 1)) | own.any(axis=(0, 2)) for own in clash.values()], axis=0
        )
        on = self._new(domain & tied[:, None])
        self._add(-slot[:, :, None], -lies, np.where(domain & ~tied[:, None], -_NEVER, on)[:, None])
        return slot, on

    def _keep_from_next(self, slot: Any, lies: Any, unneighbourly: Any) -> None:
        """`unneighbourly[i, j]` keeps `i` out of the slot that lies just above that of `j`."""
        above = self._new(~np.eye(len(lies), dtype=bool))  # [upper, lower]
        self._one_each(
            np.vstack(
                [np.column_stack([above, lies[:, 0]]), np.column_stack([above.T, lies[:, -1]])]
            )
        )
        beyond = np.pad(lies, ((0, 0), (1, 1)), constant_values=_NEVER)
        self._add(-above[:, :, None], -lies[None], beyond[:, None, 2:])
        self._add(-above[:, :, None], -lies[:, None], beyond[None, :, :-2])
        self._add(above[:, :, None], -lies[:, None, 1:], -lies[None, :, :-1])
        for order, pairs in (above, unneighbourly), (above.T, unneighbourly.T):
            wanted = pairs @ (slot != _NEVER)
            next_to = self._new(wanted)  # the station's slot is beside that one, on this side
            self._add(-slot[:, :, None], -order, np.where(wanted, next_to, -_NEVER)[:, None])
            i, j = np.nonzero(pairs)
            self._add(-next_to[i], -slot[j])
