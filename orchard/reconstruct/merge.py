"""Pools trees that were found apart."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from orchard.model.arrays import Floats, Ints
from orchard.model.errors import InputError
from orchard.model.matching import recheck
from orchard.model.trees import Tree, Trees


def rank(trees: Sequence[Tree], counts: Sequence[int]) -> tuple[Ints, Floats, Floats, Ints]:
    """Parents, frequencies, log likelihoods and counts of the distinct trees, best first, whatever their order."""
    best: dict[tuple[int, ...], Tree] = {}
    found: dict[tuple[int, ...], int] = {}
    for tree, count in zip(trees, counts, strict=True):
        key = tuple(tree.parents.tolist())
        found[key] = found.get(key, 0) + count
        if key not in best or tree.log_likelihood > best[key].log_likelihood:
            best[key] = tree
    keys = sorted(best, key=lambda key: (-best[key].log_likelihood, key))
    return (
        np.array(keys, dtype=np.int64),
        np.stack([best[key].phi for key in keys]),
        np.array([best[key].log_likelihood for key in keys]),
        np.array([found[key] for key in keys]),
    )


def check_same_nodes(first: Trees, other: Trees) -> None:
    for what, same in (
        ("samples", first.samples == other.samples),
        ("nodes", list(map(set, first.clusters)) == list(map(set, other.clusters))),
    ):
        if not same:
            raise InputError(f"its {what} differ from the first result's; merge only searches of the same inputs")
    if first.fingerprint and other.fingerprint:
        what, differing = first.fingerprint.differences(other.fingerprint)
        if differing:
            raise InputError(f"it was made from other {what} than the first result; merge searches of one .ssm")


def merge_trees(results: Sequence[Trees]) -> Trees:
    """Pool searches of the same input. The trees are those that one search with all their instances would give."""
    if not results:
        raise InputError("there are no results to merge")
    recheck(*results)
    for other in results[1:]:
        check_same_nodes(results[0], other)
    trees = [result[index] for result in results for index in range(len(result))]
    parents, phi, log_likelihoods, counts = rank(trees, [int(count) for result in results for count in result.counts])
    same_best = np.array_equal(parents[0], results[0].parents[0])
    return replace(
        results[0],
        parents=parents,
        phi=phi,
        log_likelihoods=log_likelihoods,
        counts=counts,
        seed=min((result.seed for result in results if result.seed is not None), default=None),
        warnings=tuple(dict.fromkeys(warning for result in results for warning in result.warnings)),
        # These belong to one best tree, which may no longer be the best.
        support=results[0].support if same_best else None,
        intervals=results[0].intervals if same_best else None,
        fingerprint=next((result.fingerprint for result in results if result.fingerprint), None),
        stored_probabilities=None,
    )
