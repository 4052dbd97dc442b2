"""Local search around a found tree."""

from dataclasses import dataclass
from random import Random

import numpy as np

from orchard.core import engine, single_precision
from orchard.core.rules import Rules
from orchard.model.arrays import Floats, Ints
from orchard.model.topology import own_shares
from orchard.reconstruct import tuning
from orchard.reconstruct.nodes import SAMPLES_PER_VECTOR, NodeReads


def default_sparsity(n_nodes: int, n_mutations: int) -> float:
    """Single mutations are noisy enough to overfit. Between clusters' pooled reads the prior only breaks ties."""
    return tuning.MUTATION_SPARSITY if n_nodes == n_mutations else tuning.CLUSTER_SPARSITY


def suits_single_precision(f: Floats, s: Floats) -> bool:
    """Whether twice the samples in a vector would save time, and rounding would stay far below the noise."""
    if len(f) <= tuning.MANY_NODES or f.shape[1] <= SAMPLES_PER_VECTOR:
        return False
    return bool(s.min() >= tuning.LEAST_SINGLE_VARIANCE and f.max() <= tuning.LARGEST_SINGLE_CENTRE)


def most_frequent_first(frequencies: Floats) -> Ints:
    return np.argsort(-frequencies.sum(axis=1), kind="stable") + 1


@dataclass(frozen=True, eq=False)
class Candidate:
    parents: Ints
    phi: Floats
    score: float  # log likelihood less the prior's penalty


class Refiner:
    """Refines trees over one set of nodes. `variances` are the observed ones; `order` is most frequent first."""

    def __init__(
        self,
        nodes: NodeReads,
        variances: Floats,
        order: Ints,
        rules: Rules,
        random: Random,
        control: engine.Control,
        cores: int = 1,
    ) -> None:
        self.nodes, self.order, self.rules, self.random, self.control = nodes, order, rules, random, control
        self.cores = cores
        noise = 2 * variances
        self.noise = np.vstack([noise.mean(axis=0), noise])  # root first

    def over(self, nodes: NodeReads) -> "Refiner":
        """The same search over other nodes."""
        observed = nodes.observed()
        _, variances = nodes.quadratic(observed)
        order = most_frequent_first(observed)
        return Refiner(nodes, variances, order, self.rules, self.random, self.control, self.cores)

    def refine(self, parents: Ints, rounds: int) -> Ints:
        """Each round but the first starts by regrowing the top of the best tree so far, up and down in turn."""
        best = self.assess(parents)
        if len(parents) > tuning.MANY_NODES:
            return self.refine_large(best, rounds)
        for round_number in range(rounds):
            if self.control.stopped:
                break
            current = self.regrow(best, upwards=round_number % 2 == 1) if round_number else best
            for _ in range(tuning.PASSES_PER_ROUND):
                current = self.improve(current, current.phi[1:])
                best = current if current.score > best.score else best
        return best.parents

    def refine_large(self, best: Candidate, rounds: int) -> Ints:
        """One pass a round. Passes alternate between two sets of variances, since each makes mistakes of its own."""
        observed, current = self.nodes.observed(), best
        for round_number in range(rounds):
            if self.control.stopped:
                break
            if round_number % tuning.ROUNDS_PER_REGROWTH == 0:
                current = self.regrow(self.regrow(best, upwards=True), upwards=False)
            fitted = current.phi[1:]
            current = self.improve(current, (fitted + observed) / 2 if round_number % 2 else fitted)
            best = current if current.score > best.score else best
            self.control.count_steps((tuning.PASSES_PER_ROUND - 1) * len(self.order))
        return best.parents

    def improve(self, tree: Candidate, weighted_at: Floats) -> Candidate:
        f, s = self.nodes.quadratic(weighted_at)
        problem = f, s, tree.parents, self.order, self.rules
        seed = self.random.getrandbits(64)
        if len(self.order) <= tuning.MANY_NODES:
            return self.assess(engine.improve(*problem, seed=seed, control=self.control))
        improve = single_precision.improve_in_batches if suits_single_precision(f, s) else engine.improve_in_batches
        return self.assess(improve(*problem, seed=seed, control=self.control, second_core=self.cores > 1))

    def regrow(self, tree: Candidate, upwards: bool) -> Candidate:
        f, s = self.nodes.quadratic(tree.phi[1:])
        count = round(
            self.random.uniform(*tuning.REGROWN_SHARE)
            * min(len(self.order), tuning.MAX_REGROWN / tuning.REGROWN_SHARE[1])
        )
        top = self.order[: max(count, 2)]
        rules: Rules = {**self.rules, "max_adopted": len(self.order)}
        if self.rules["monoprimary"]:  # the trunk stays, so that there is always exactly one
            top = top[tree.parents[top - 1] != 0]
        order = top[::-1].copy() if upwards else top
        regrow = single_precision.regrow if suits_single_precision(f, s) else engine.regrow
        parents = regrow(f, s, tree.parents, order, rules, seed=self.random.getrandbits(64), control=self.control)
        # The variances stay those of the settled tree: the regrown one's would excuse its mistakes.
        return Candidate(tree.parents if self.control.stopped else parents, tree.phi, -np.inf)

    def assess(self, parents: Ints) -> Candidate:
        return self.scored(parents, self.nodes.fit(parents, self.control, tuning.ROUGH_TOLERANCE, self.cores))

    def scored(self, parents: Ints, phi: Floats) -> Candidate:
        spread = np.log1p(own_shares(parents, phi) ** 2 / self.noise).sum()
        return Candidate(parents, phi, self.nodes.log_kernel(phi) - self.rules["sparsity"] * float(spread))
