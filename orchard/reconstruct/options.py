"""The settings of a tree search."""

from dataclasses import dataclass
from typing import Literal, get_args

from orchard.model.errors import OptionError
from orchard.model.limits import MAX_BEAM_WIDTH, MAX_INSTANCES
from orchard.model.plain import settle_options

Model = Literal["sbs", "bs"]
NodeOrder = Literal["fsum", "random", "diverse"]
Placement = Literal["estimate", "beta"]

MAX_SEED = 2**63 - 1
MAX_COUNT = 10**9


@dataclass(frozen=True, kw_only=True)
class SearchOptions:
    """Each field is the `orchard reconstruct` option of the same name."""

    beam_width: int = 1
    branching_factor: int = 3
    expansion_factor: int | None = None  # None: 1 for the stochastic search, the beam width for the deterministic
    num_instances: int = 4
    num_cpu_cores: int | None = None  # None: all that this process may use
    seed: int = 0  # instance j, from 0, uses seed + j
    model: Model = "sbs"
    node_order: NodeOrder = "fsum"
    placement: Placement = "estimate"
    max_placements: int = 10
    force_monoprimary: bool = False
    ignore_zero_probs: bool = False
    rescale_depth: bool = False
    refine: int = 4
    sparsity: float | None = None  # None: see `refine.default_sparsity`

    def __post_init__(self) -> None:
        settle_options(self)
        for name, least, most in (
            ("beam_width", 1, MAX_BEAM_WIDTH),
            ("branching_factor", 1, MAX_COUNT),
            ("expansion_factor", 1, MAX_BEAM_WIDTH),
            ("num_instances", 1, MAX_INSTANCES),
            ("num_cpu_cores", 1, MAX_COUNT),
            ("seed", 0, MAX_SEED),
            ("max_placements", 0, MAX_COUNT),
            ("refine", 0, MAX_COUNT),
            ("sparsity", 0, 10),
        ):
            value = getattr(self, name)
            if value is not None and not least <= value <= most:
                raise OptionError(f"--{name.replace('_', '-')} is {value}; give a number from {least} to {most:,}")
        for name, kind in (("model", Model), ("node_order", NodeOrder), ("placement", Placement)):
            if getattr(self, name) not in get_args(kind):
                raise OptionError(f"--{name.replace('_', '-')} must be one of {', '.join(get_args(kind))}")
