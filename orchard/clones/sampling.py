"""Runs the chains, and gathers their draws."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import NamedTuple, TypeVar

import numpy as np

from orchard.clones import priors
from orchard.clones.chain import LOWEST_PURITY, Chain, pack_priors
from orchard.clones.evidence import Evidence, in_parts
from orchard.clones.options import ClusterOptions
from orchard.clones.panels import possible_panels
from orchard.clones.start import (
    first_observation,
    rough_purities,
    with_clusters,
    with_more,
    with_priors,
    with_trunk,
    with_wider_copy_error,
)
from orchard.core import engine
from orchard.core.sampler_types import OCTET, Assignment, Level, Plan, State
from orchard.model.arrays import Floats, Ints
from orchard.model.observation import ObservationModel
from orchard.model.posterior import OUTSIDE, Posterior
from orchard.model.reads import Reads
from orchard.reconstruct.threads import map_on_threads

Result = TypeVar("Result")

MAX_CLONES = 500
MOST_SAMPLED, LEAST_SAMPLED, SAMPLED_CELLS = 3_000, 1_000, 100_000  # mutations; and mutations x samples
FIRST_SAMPLED = 220  # mutations, on which the chains find their way cheaply
# In each round of the burn-in, on the first mutations and then on all; the purities are tuned after each.
FIRST_SWEEPS, LATER_SWEEPS, LAST_SWEEPS = (4, 6, 6), (5, 5), (5,)
FADING = (1.0, 1.0, 0.3)  # the part of a start's cluster cost in each of the first rounds
MOST_DRAWS, LEAST_DRAWS, DRAWN_OCTETS = 50, 8, 5_000  # of one chain; and draws x mutations x octets of samples
STUCK, STUCK_EACH = 20.0, 0.3  # a chain so far below the best, and so much more for each mutation, starts from the best
MOST_TRIES, RUGGED = 3, 0.5  # of all the starts, while the third best is behind by this part of that margin
AS_GOOD = 5.0  # in log posterior, beyond the noise of one draw
LAGGING = 1.5  # times that margin: a chain so far behind before the last round goes on from a better one
FIXED_SIZE = 1e12  # a cost of any other number of clones that no reads outweigh
KEPT_PURITY = 1e3  # the cost of exceeding a given purity, for a start that keeps it
REGROUPINGS = 0.4  # tries to split or merge, for each clone and sweep
LEAST_EFFORT, RARE_TRIES = 0.03, 30  # the share, and the number, of well-fitted mutations that a sweep tries alone


class Start(NamedTuple):
    noise: float  # in deviations of the priors
    cluster_cost: float  # more at first, so that large clones shape the tree before a few odd mutations can
    keeps_purity: bool  # at or below the given one, or mutations on two copies may pass for a clone above the trunk
    has_outside: bool = True  # a clone that goes outside the tree early may find its place taken for good


STARTS = Start(1.8, 30, True), Start(1.0, 0, True), Start(0.0, 12, False), Start(1.4, 0, False, has_outside=False)


class Finished(NamedTuple):
    chain: Chain
    score: float
    draws: list[State]


@dataclass(frozen=True, eq=False)
class Sampler:
    """The rows are in canonical order. With `held`, which gives each row of the reads a cluster, only trees vary."""

    reads: Reads
    rows: Ints
    given: Floats  # the purities, or NaN
    options: ClusterOptions
    rng: np.random.Generator
    held: Ints | None = None

    def run(self) -> tuple[list[Chain | None], Posterior]:
        """The chains after the burn-in, with None for each that fits clearly worse than the best; and all draws."""
        sample = first = self.sample()
        if self.held is None and len(sample) > 1.3 * FIRST_SAMPLED:
            first = sample[np.sort(self.rng.permutation(len(sample))[:FIRST_SAMPLED])]
        chains = self.best_starts(first)
        for suppose in (as_panels, as_doubled):
            best = max(chains, key=lambda chain: chain.score)
            if supposed := suppose(best):
                others = self.after_first_rounds(self.started(first, supposed[0], 2, best.start_cost + supposed[1]))
                chains = max(chains, others * 2, key=lambda own: max(chain.score for chain in own))
        best = max(chains, key=lambda chain: chain.score)
        chains = without_laggards(chains, stuck_margin(len(first)))
        chains = chains if sample is first else with_wider_copy_error(chains)
        if len(sample) < len(self.rows) and self.held is None:
            sample = np.r_[sample, self.missed(best, sample)]
        evidence = best.evidence if sample is first else Evidence.of_reads(self.reads, sample, best.observation)
        model = pack_priors(self.given, self.options, len(sample), evidence.segments.omega_known)

        def enlarge(chain: Chain, rng: np.random.Generator, control: engine.Control) -> Chain:
            chain = with_priors(chain if evidence is chain.evidence else with_more(chain, evidence), model)
            return self.burned(chain, rng, control, LATER_SWEEPS)

        def finish(chain: Chain, rng: np.random.Generator, control: engine.Control) -> Finished:
            chain, cost = self.with_wanted_size(self.burned(chain, rng, control, LAST_SWEEPS), rng, control)
            n_draws = DRAWN_OCTETS // (len(chain.evidence) * -(-self.reads.n_samples // OCTET))
            plan = self.plan(chain, int(np.clip(n_draws, LEAST_DRAWS, MOST_DRAWS)), 1, cost)
            return Finished(chain, chain.score, chain.draws(plan, rng, control))

        chains, margin = self.each(enlarge, chains), AS_GOOD + len(sample) ** 0.5 / 2
        chains = without_laggards(chains, LAGGING * margin)
        finished = self.each(finish, chains)
        least = max(own.score for own in finished) - margin
        return [own.chain if own.score >= least else None for own in finished], gathered(self.reads, finished)

    def each(
        self, job: Callable[[Chain, np.random.Generator, engine.Control], Result], chains: list[Chain]
    ) -> list[Result]:
        jobs = zip(chains, self.rng.spawn(len(chains)), strict=True)
        return map_on_threads(lambda own, control: job(*own, control), jobs, self.options.num_cpu_cores)

    def sample(self) -> Ints:
        size = int(np.clip(SAMPLED_CELLS // self.reads.n_samples, LEAST_SAMPLED, MOST_SAMPLED))
        if len(self.rows) <= size:
            return self.rows
        places = self.rng.permutation(len(self.rows))
        if self.held is None:
            return self.rows[np.sort(places[:size])]
        labels = self.held[self.rows[places]]  # each cluster keeps its share, and the small ones are whole
        kept = [places[labels == label] for label in np.unique(labels)]
        kept = [own[: max(len(own) * size // len(places), size // len(kept), 1)] for own in kept]
        result: Ints = self.rows[np.sort(np.concatenate(kept))]
        return result

    def best_starts(self, sample: Ints) -> list[Chain]:
        """Where most starts end far behind the best, the posterior is rugged, and further ones may beat it too."""
        started = self.started(sample, first_observation(self.reads), len(STARTS))
        chains: list[Chain] = []
        for _ in range(MOST_TRIES):
            chains += self.after_first_rounds(started)
            chains = sorted(chains, key=lambda chain: -chain.score)[: len(STARTS)]
            if chains[0].score - chains[2].score < RUGGED * stuck_margin(len(sample)):
                break
        return chains

    def started(self, sample: Ints, observation: ObservationModel, count: int, cost: float = 0) -> list[Chain]:
        """Chains at different purities and noise, in the order of `STARTS`. The fourth ignores any given purity."""
        evidence = Evidence.of_reads(self.reads, sample, observation)
        model = pack_priors(self.given, self.options, len(sample), evidence.segments.omega_known)
        if evidence.segments.omega_known:  # or a clone that is not yet found passes for the difference of two others
            model.levels[Level.EVENTS] = priors.EXACT_COPIES[Level.EVENTS]
            model = model._replace(largest_outside=0)  # and a second founder's lineage for noise
        rough, highest = rough_purities(evidence)
        guesses, chains = np.where(self.given > 0, self.given, [rough, highest, 0.7 * rough]), []
        for start, guess in zip(STARTS[:count], [*guesses, rough], strict=False):
            purity = guess.clip(LOWEST_PURITY, 1)
            chain = with_trunk(evidence, self.given, model, replace(observation, purity=purity), start.noise)
            chain = chain if self.held is None else with_clusters(chain, self.held[evidence.rows])
            chains.append(replace(chain, start_cost=cost, keeps_purity=start.keeps_purity))
        return chains

    def after_first_rounds(self, started: list[Chain]) -> list[Chain]:
        jobs = zip(started, STARTS[: len(started)], self.rng.spawn(len(started)), strict=True)
        return map_on_threads(lambda own, control: self.coarse_to_fine(*own, control), jobs, self.options.num_cpu_cores)

    def coarse_to_fine(self, chain: Chain, start: Start, rng: np.random.Generator, control: engine.Control) -> Chain:
        """The first rounds. Few mutations could not pay a start's whole cost for any clone."""
        model, cost = chain.priors, start.cluster_cost * min(len(chain.evidence) / FIRST_SAMPLED, 1)
        at_first = model if start.has_outside else model._replace(largest_outside=0)
        for sweeps, part in zip(FIRST_SWEEPS, FADING, strict=True):
            chain = replace(chain, priors=at_first._replace(cluster_cost=model.cluster_cost + part * cost))
            chain = self.burned(chain, rng, control, (sweeps,))
        return replace(chain, priors=model)

    def plan(self, chain: Chain, draws: int, sweeps: int, unwanted_cost: float = 0) -> Plan:
        regroupings = max(REGROUPINGS * len(chain.state.clones.sizes), 2)
        effort = min(max(LEAST_EFFORT, RARE_TRIES / len(chain.evidence)), 1)
        return Plan(
            draws, sweeps, regroupings, effort, self.held is not None, self.options.num_clones or 0, unwanted_cost
        )

    def burned(self, chain: Chain, rng: np.random.Generator, control: engine.Control, rounds: tuple[int, ...]) -> Chain:
        model = chain.priors
        if chain.keeps_purity:
            chain = replace(chain, priors=model._replace(low_purity_cost=KEPT_PURITY))
        for sweeps in rounds:
            if not control.stopped:
                chain = chain.advanced(self.plan(chain, 1, sweeps)._replace(climbs=True), rng, control)
            if not control.stopped:
                chain = chain.retuned()
        return replace(chain, priors=model)

    def with_wanted_size(self, chain: Chain, rng: np.random.Generator, control: engine.Control) -> tuple[Chain, float]:
        """The cost of any other number of clones rises slowly, so that the cheapest splits or merges come first."""
        wanted, cost = self.options.num_clones, 1.0
        while wanted and len(chain.state.clones.sizes) != wanted and not control.stopped:
            cost = min(2 * cost, FIXED_SIZE)
            chain = chain.advanced(self.plan(chain, 1, 2, cost), rng, control)
        return chain, FIXED_SIZE

    def missed(self, chain: Chain, sample: Ints) -> Ints:
        """Clones too rare for the sample show among the other mutations as some that fit badly."""
        rest = self.rows[~np.isin(self.rows, sample)]
        parts = in_parts(self.reads, rest, chain.observation)
        rows = np.concatenate([part.rows[fits_no_clone(part, chain.assign(part))] for part in parts])
        return self.rng.permutation(rows)[: len(sample) // 10]


def stuck_margin(n_mutations: int) -> float:
    return STUCK + STUCK_EACH * n_mutations


def without_laggards(chains: list[Chain], margin: float) -> list[Chain]:
    """Those that are further than this behind the best go on from the others, the better ones first."""
    ranked = sorted(chains, key=lambda chain: -chain.score)
    kept = [chain for chain in ranked if chain.score > ranked[0].score - margin]
    return [kept[index % len(kept)] for index in range(len(chains))]


def fits_no_clone(evidence: Evidence, found: Assignment) -> Ints:
    """The places of the mutations for which a cluster of their own, outside the tree, is roughly likelier."""
    narrowing = np.log1p(np.where(evidence.cells.threshold == 0, evidence.cells.depth, 0) / 4).sum(axis=1) / 2
    return np.flatnonzero(found.log_weights < np.log(priors.LEVELS[Level.MISFITS][0]) - narrowing)


def as_panels(chain: Chain) -> tuple[ObservationModel, float] | None:
    """A start for samples that have few calls because they were sequenced on a panel; and its cost."""
    assayed, cost = possible_panels(chain.evidence.cells)
    if np.isnan(assayed).all():
        return None
    return replace(chain.observation, assayed=np.where(np.isnan(assayed), chain.observation.assayed, assayed)), cost


def as_doubled(chain: Chain) -> tuple[ObservationModel, float] | None:
    """Without copy number, trunk mutations that followed a genome doubling look like a subclone in every sample."""
    clones = chain.state.clones
    everywhere = clones.sizes[(chain.fractions.min(axis=1) > 0.3) & (clones.parents > 0)].sum()
    if chain.evidence.segments.known.any() or everywhere <= max(0.05 * len(chain.evidence), 5):
        return None
    return replace(chain.observation, ploidy=4.0), priors.DOUBLING_COST


def gathered(reads: Reads, chains: list[Finished]) -> Posterior:
    states = [state for own in chains for state in own.draws]
    width, n_samples = max(len(state.clones.sizes) for state in states), reads.n_samples
    parents = np.full((len(states), width), OUTSIDE)
    pooled, log_classes = np.zeros((len(states), width, 3, n_samples)), np.zeros((len(states), width, OCTET))
    for draw, (clones, *_) in enumerate(states):
        used = draw, slice(len(clones.sizes))
        parents[used], pooled[used], log_classes[used] = (
            clones.parents,
            clones.pooled[..., :n_samples],
            clones.log_classes,
        )
    index = np.repeat(np.arange(len(chains)), [len(own.draws) for own in chains])
    return Posterior(
        tuple(map(reads.ids.__getitem__, chains[0].chain.evidence.rows.tolist())),
        np.array([state.choices[:, 0] for state in states], np.int64),
        parents,
        pooled,
        log_classes,
        np.array([state.levels[: len(Level) + n_samples] for state in states]),
        np.array([own.chain.observation.purity for own in chains])[index],
        index,
    )
