"""Decides whether TV stations fit into a set of channels, with answers that can be checked.

Constraints, their files, the checkers and the optimizers belong here. Nothing knows of auctions.
"""

import lazy_loader

from repacker.support.moved_modules import keep_old_paths

__version__ = "0.11.0"

# The public names are in `__init__.pyi`. Each loads on first use, which keeps `--help` quick.
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)

keep_old_paths(
    {
        "repacker.arguments": "repacker.support.arguments",
        "repacker.display": "repacker.support.display",
        "repacker.errors": ("repacker.support.errors", "repacker.support.notices"),
        "repacker.kernels.proofs.cliques": "repacker.kernels.proofs.clique_search",
        "repacker.kernels.proofs.cover_tree": "repacker.kernels.proofs.cover_branching",
        "repacker.kernels.walks.parameters": "repacker.kernels.walks.walk_parameters",
        "repacker.limits": "repacker.support.limits",
        "repacker.moved_modules": "repacker.support.moved_modules",
        "repacker.solvers.lockstep": "repacker.search.regions.lockstep",
        "repacker.solvers.plan_arrays": "repacker.search.plan_arrays",
        "repacker.synthetic": "repacker.data.synthetic",
        "repacker.verifying.cuts": "repacker.verifying.claimed_cuts",
        "repacker.verifying.formula": "repacker.verifying.core_formula",
    }
)
