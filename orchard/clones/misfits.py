"""Finds the clusters that have no place in the clone tree, where mutations have histories."""

import numpy as np

from orchard.checks import shared_artefacts
from orchard.clones import tuning
from orchard.clones.clone_tree import TreePosterior
from orchard.clones.moves import Removals
from orchard.clones.on_tree import TreeProblem
from orchard.clones.posterior import Posterior
from orchard.model.arrays import Floats, Ints
from orchard.model.topology import without_node

LARGEST_SHARE = 0.15  # of all mutations; a larger cluster is always a clone
MAX_MISFITS = 12
FOLLOWED = 3
URN = 3.0  # about the number of chromosomes that one clone's changes of copy number strike
# What lying in one place counts towards dissolving a cluster, and the most that it counts beyond the loss.
LOCAL_WEIGHT, LOCAL_BONUS = 2.0, 5.0
NO_PLACE = "fits no clone and no place in the tree"


def without_misfits(fitted: Posterior, given: Floats, rng: np.random.Generator) -> tuple[Posterior, dict[int, str]]:
    """The mixture, less the misfits that other clones can take in; and why each other misfit is no clone."""
    if fitted.n_clones < 2:
        return fitted, {}
    trees, removals, evidence = TreeProblem.of_mixture(fitted, given).posterior, Removals(fitted), fitted.evidence
    sizes, moves = fitted.sizes[1:-1], np.arange(len(removals.merged), len(removals.gains))
    # What a cluster is worth outside the tree, as a log density of its fractions.
    widths = np.log(np.minimum(2 * np.pi * trees.variances, 1)).sum(axis=1) / 2
    as_artefact = shared_artefacts.gains_as_artefacts(fitted)[1:] - widths - tuning.ARTEFACT_COST
    as_noise = np.maximum(np.where(sizes <= LARGEST_SHARE * len(evidence), -tuning.NOISE_COST, -np.inf), as_artefact)
    losses, local = -removals.changes[:, moves].sum(axis=0), clustering_on_genome(fitted)[1:]
    # A missed change of copy number would explain both a cluster's frequencies and that it lies in one place.
    dissolving = (
        removals.weight_costs[moves]
        - widths
        - losses
        + np.minimum(LOCAL_WEIGHT * local, np.maximum(losses, 0) + LOCAL_BONUS)
    )
    misfits = (
        np.array(
            sorted(MisfitSearch(trees, as_noise, dissolving, removals.kept[moves] - 1, rng).best()), dtype=np.int64
        )
        + 1
    )
    dissolved = []
    for clone in misfits.tolist():
        move, size = moves[clone - 1], sizes[clone - 1]
        is_absorbed = (
            removals.changes[:, move].sum() > -tuning.ABSORBED_LOSS * size
            or dissolving[clone - 1] > as_noise[clone - 1]
        )
        is_absorbed &= as_artefact[clone - 1] < max(dissolving[clone - 1], -tuning.NOISE_COST)
        if size < 2.5 or (is_absorbed and removals.kept[move] not in misfits):
            dissolved.append(move)
    left = np.delete(np.arange(fitted.n_clones), removals.gone[dissolved])
    if dissolved:
        fitted = fitted.under(removals.made(dissolved))
        fitted = fitted.under(fitted.refitted(keep_all=True))
    return fitted, {
        new: shared_artefacts.REASON if as_artefact[old - 1] > -tuning.NOISE_COST else NO_PLACE
        for new, old in enumerate(left.tolist())
        if old in misfits
    }


def clustering_on_genome(fitted: Posterior) -> Floats:
    """For each cluster, the log odds that its mutations crowd on a few chromosomes, as in Polya's urn; at least 0."""
    chromosome, n_clones = fitted.evidence.chromosome + 1, fitted.n_clones
    usual = np.bincount(chromosome)[chromosome] / len(chromosome)
    same_place, same_cluster = (
        earlier_alike(fitted.labels * (chromosome.max() + 1) + chromosome),
        earlier_alike(fitted.labels),
    )
    log_odds = np.log((URN * usual + same_place) / (URN + same_cluster) / usual)
    result: Floats = np.maximum(np.bincount(fitted.labels, log_odds, n_clones)[:n_clones], 0)
    return result


def earlier_alike(keys: Ints) -> Ints:
    """How often each key has occurred before."""
    order = np.argsort(keys, kind="stable")
    counts = np.empty_like(order)
    counts[order] = np.arange(len(keys)) - np.searchsorted(keys[order], keys[order])
    return counts


class MisfitSearch:
    """Looks for the set of clusters whose removal leaves the likeliest tree. A removed one could have any fractions."""

    def __init__(
        self, trees: TreePosterior, as_noise: Floats, dissolving: Floats, takers: Ints, rng: np.random.Generator
    ) -> None:
        self.as_noise, self.outside, self.takers, self.rng = as_noise, np.maximum(as_noise, dissolving), takers, rng
        self.trees, parents = trees.with_learned_sparsity(rng)
        self.known: dict[frozenset[int], tuple[float, Ints]] = {}
        self.measure(frozenset(), parents)

    def measure(self, removed: frozenset[int], start: Ints) -> float:
        if removed not in self.known:
            rest = self.trees.take(np.delete(np.arange(len(self.trees)), list(removed)))
            parents, present = start, float(rest.fractions.shape[1])  # the root alone
            log_likelihood = present * np.log(rest.slab_odds)
            if len(rest):
                parents, log_likelihood, present = rest.likeliest(self.rng, start)
            outside = sum(self.as_noise[one] if self.takers[one] in removed else self.outside[one] for one in removed)
            self.known[removed] = rest.log_density(log_likelihood, present) + outside, parents
        return self.known[removed][0]

    def improvements(self, removed: frozenset[int]) -> list[frozenset[int]]:
        """The sets with one more cluster that do better, best first."""
        value, parents = self.known[removed]
        left = np.delete(np.arange(len(self.trees)), list(removed))
        values = {
            removed | {cluster}: self.measure(removed | {cluster}, without_node(parents, node))
            for node, cluster in enumerate(left.tolist(), 1)
            if self.outside[cluster] > -50
        }
        return sorted((more for more in values if values[more] > value), key=values.__getitem__, reverse=True)

    def best(self) -> frozenset[int]:
        """One misfit can make several true clones look like misfits, so each of the worst few is followed up."""
        ends = [frozenset[int]()]
        for removed in self.improvements(frozenset())[:FOLLOWED]:
            while len(removed) < MAX_MISFITS and (better := self.improvements(removed)):
                removed = better[0]
            ends.append(removed)
        return max(ends, key=lambda removed: self.known[removed][0])
