"""Lines a known truth up with the read counts and the result."""

import logging
from itertools import chain

import numpy as np

from orchard.model.arrays import Ints
from orchard.model.errors import InputError, name_some
from orchard.model.matching import recheck
from orchard.model.params import Params
from orchard.model.reads import Reads
from orchard.model.trees import Trees

ABSENT = -1
ROUNDING = 1e-3
ADVICE = "give the truth that goes with this result"

log = logging.getLogger(__name__)


def truth_trees(reads: Reads, truth: Params) -> Trees:
    """A truth's structures as equally likely trees. Without `phi`, use `fit_trees` instead."""
    recheck(reads, truth)
    if truth.structures is None or truth.phi is None:
        raise InputError("the truth needs 'structures' and 'phi'")
    if truth.phi.min() < -ROUNDING or truth.phi.max() > 1 + ROUNDING:
        raise InputError("'phi' holds frequencies outside 0 to 1; give shares of cells, not percentages")
    clusters = truth.clusters or truth.nodes(reads)
    n_trees, n_nodes = truth.structures.shape
    if n_nodes != len(clusters):
        raise InputError(
            f"'structures' has {n_nodes} parents for {len(clusters)} clusters; give one parent per cluster"
        )
    phi = np.broadcast_to(truth.phi, (n_trees, *truth.phi.shape))
    equal = np.zeros(n_trees), np.ones(n_trees, np.int64)
    return Trees(truth.samples, clusters, truth.structures, phi, *equal, garbage=truth.garbage)


def sample_columns(samples: tuple[str, ...], wanted: tuple[str, ...], owner: str) -> list[int]:
    """Where each wanted sample is among `samples`, which must be the same ones in any order."""
    if set(samples) != set(wanted):
        lacks, extra = ([name for name in a if name not in b] for a, b in ((wanted, samples), (samples, wanted)))
        faults = [
            f"{verb} {name_some(names)}" for verb, names in (("lacks", lacks), ("has the unknown", extra)) if names
        ]
        raise InputError(f"the samples do not match: {owner} {' and '.join(faults)}; use files of the same patient")
    return [samples.index(name) for name in wanted]


def true_rows(reads: Reads, truth: Trees, placed: Ints) -> tuple[Ints, Ints]:
    """The rows of the truth's clustered mutations, in cluster order, and of its garbage. They must cover `placed`.

    A truth from before preprocessing knows names, not ids; a mutation that preprocessing left out is then ABSENT.
    """
    clustered = list(chain.from_iterable(truth.clusters))
    by_name = bool(reads.names) and reads.row_of.keys().isdisjoint(clustered)
    row_of = {name: row for row, name in enumerate(reads.names)} if by_name else reads.row_of
    rows, garbage = (
        np.array([row_of.get(key, ABSENT) for key in keys], np.int64) for keys in (clustered, truth.garbage)
    )
    absent = [clustered[index] for index in np.flatnonzero(rows == ABSENT)]
    if absent and (not by_name or len(absent) == len(clustered)):
        raise InputError(f"the truth has the mutation {name_some(absent)}, which the read counts lack; {ADVICE}")
    unknown = [reads.ids[row] for row in placed[~np.isin(placed, np.concatenate([rows, garbage]))]]
    if unknown:
        raise InputError(
            f"the result has the mutation {name_some(unknown)}, which the truth lacks; {ADVICE}, "
            "or list under the truth's 'garbage' what should not be scored"
        )
    if absent:
        log.warning("the read counts lack the true mutation %s, which counts as dropped", name_some(absent))
    return rows, garbage[garbage != ABSENT]
