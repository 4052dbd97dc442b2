import numpy as np
from numpy.typing import NDArray

from orchard.core._control import Control as Control
from orchard.core.rules import Rules

_Floats = NDArray[np.float64]
_Ints = NDArray[np.int64]

def has_avx2() -> bool: ...
def project(parents: _Ints, f: _Floats, s: _Floats) -> _Floats: ...
def fit_binomial(
    parents: _Ints, starts: _Ints, variant: _Floats, total: _Floats, omega: _Floats, tolerance: float, control: Control
) -> _Floats: ...
def search(
    f: _Floats,
    s: _Floats,
    order: _Ints,
    rules: Rules,
    *,
    beta_counts: _Floats | None,
    beam_width: int,
    expansion: int,
    stochastic: bool,
    drop_impossible: bool,
    seed: int,
    control: Control,
    longest_chain: int = 0,
) -> _Ints: ...
def improve(
    f: _Floats,
    s: _Floats,
    parents: _Ints,
    order: _Ints,
    rules: Rules,
    *,
    seed: int,
    control: Control,
) -> _Ints: ...
def improve_in_batches(
    f: _Floats,
    s: _Floats,
    parents: _Ints,
    order: _Ints,
    rules: Rules,
    *,
    seed: int,
    control: Control,
    second_core: bool,
) -> _Ints: ...
def regrow(
    f: _Floats,
    s: _Floats,
    parents: _Ints,
    order: _Ints,
    rules: Rules,
    *,
    seed: int,
    control: Control,
) -> _Ints: ...
def likeliest_pools(
    starts: _Ints,
    variant: _Floats,
    total: _Floats,
    omega: _Floats,
    pools: _Ints,
    phi: _Floats,
    log_priors: _Floats,
    control: Control,
) -> _Ints: ...
