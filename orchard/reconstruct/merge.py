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


def check_comparable(first: Trees, other: Trees) -> None:
    """Refuse a result whose likelihoods are not of the same data. The same counts saved another way pass."""
    for what, same in (
        ("samples", first.samples == other.samples),
        ("nodes", set(map(frozenset, first.clusters)) == set(map(frozenset, other.clusters))),
    ):
        if not same:
            raise InputError(f"its {what} differ from the first result's; merge only searches of the same inputs")
    advice = "merge searches of one .ssm, all with or all without --rescale-depth"
    if first.fingerprint and other.fingerprint:
        what, differing = first.fingerprint.differences(other.fingerprint)
        if differing:
            raise InputError(f"it was made from other {what} than the first result; merge searches of one .ssm")
        if len({first.fingerprint.fitted, other.fingerprint.fitted} - {None}) > 1:
            raise InputError(f"it was fitted to other depths or var_read_prob than the first result; {advice}")
    elif len({input_checksum(first), input_checksum(other)} - {None}) > 1:
        raise InputError(f"it was made from other read counts than the first result; {advice}")


def input_checksum(trees: Trees) -> tuple[str, bool] | None:
    """Of the first step's .ssm, and whether it was rescaled: all that an archive of format 1 records of its reads."""
    try:
        step = trees.provenance["steps"][0]
        recorded, rescaled = step["inputs"][0]["sha256"], bool(step["options"].get("rescale_depth"))
    except (LookupError, TypeError, AttributeError):
        return None
    return (recorded, rescaled) if isinstance(recorded, str) else None


def numbered_as(first: Trees, other: Trees) -> list[Tree]:
    """The other's trees, with the first's node numbers. They differ if the rows of the .ssm were in another order."""
    number_of = {frozenset(cluster): node for node, cluster in enumerate(first.clusters, 1)}
    new = np.array([0, *(number_of[frozenset(cluster)] for cluster in other.clusters)])
    old = np.argsort(new)
    trees = (other[index] for index in range(len(other)))
    return [Tree(new[tree.parents][old[1:] - 1], tree.phi[old], tree.log_likelihood) for tree in trees]


def merge_trees(results: Sequence[Trees]) -> Trees:
    """Pool searches of the same input. The trees are those that one search with all their instances would give."""
    if not results:
        raise InputError("there are no results to merge")
    recheck(*results)
    for other in results[1:]:
        check_comparable(results[0], other)
    trees = [tree for result in results for tree in numbered_as(results[0], result)]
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
        posterior=results[0].posterior if same_best else None,
        fingerprint=next((result.fingerprint for result in results if result.fingerprint), None),
        stored_probabilities=None,
    )
