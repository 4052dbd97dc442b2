"""Chooses the number of clones and the level of noise, by marginal likelihood."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from orchard.clones import tuning
from orchard.clones.evidence import Evidence
from orchard.clones.groups import group
from orchard.clones.model import Mixture
from orchard.clones.moves import Removals, split_all, undoubled
from orchard.clones.noise import noise_cost, with_best_noise
from orchard.clones.posterior import Posterior, fit_mixture
from orchard.clones.start import with_groups
from orchard.clones.supervariants import Supervariants

MAX_CLONES = 500
START_CLONES = 150  # where omega is known
MAX_CYCLES = 8
FEW_CLONES = 12  # with more, both ways of splitting are tried even if the first gains nothing
CONVERGING_WORK = {True: 60_000, False: 2_000_000}  # clones x mutations x rounds, with and without histories
MAX_WORK = 1_000_000  # clones x mutations, summed over cycles; much garbage would otherwise keep them going
LEAST_GAIN = 3.0  # of a cycle, for another to follow
MERGED_SHARE = 0.35  # of the clones, in one step, while merges pay
FORCED_SHARE = 1 / 30  # and when none does
PATIENCE = 1  # steps without a better score
NOISE_MARGIN = 15.0  # a mixture that scores this much worse than the best is not worth fitting the noise to
HOPELESS = 10.0  # a score this much worse than the best


def score(posterior: Posterior) -> float:
    """Comparable between levels of noise."""
    return posterior.score() + noise_cost(posterior.mixture)


def first_clones(evidence: Evidence, mixture: Mixture, rng: np.random.Generator) -> Posterior:
    """Add many small clones, made by k-means as if each mutation were on one copy, and merge them down."""
    exposure = evidence.one_copy_vaf(mixture.observation.purity) * evidence.cells.depth
    counts = Supervariants(np.minimum(evidence.cells.variant, exposure * 2), 2 * exposure)
    labels = group(counts, tuning.START_SUBCLONES if mixture.has_trunk else START_CLONES, rng)
    labels = np.unique(labels, return_inverse=True)[1]
    seeded = with_groups(evidence, replace(mixture, ceiling=max(mixture.ceiling, 2)), np.arange(len(evidence)), labels)
    return merge_down(fit_mixture(evidence, seeded.capped() if mixture.ceiling == 1 else seeded, 2))


def split_and_merge(best: Posterior, rng: np.random.Generator) -> Posterior:
    """Split every clone and merge down again, for as long as that helps."""
    work = 0
    for cycle in range(MAX_CYCLES):
        if best.n_clones > MAX_CLONES / 2 or work > MAX_WORK:
            break
        work += best.shares.size
        before, found = score(best), merge_down(split_all(best, rng, along_sample=cycle % 2 == 1))
        best = min(best, found, key=score)
        if score(found) > before - LEAST_GAIN and (cycle or best.n_clones <= FEW_CLONES):
            break
    if best.mixture.observation.overdispersion:  # a little of it may be two close clones
        binomial = best.under(best.mixture.observed(overdispersion=0.0))
        if score(binomial) < score(best) + NOISE_MARGIN:
            best = min(best, merge_down(converge(split_all(binomial, rng), keep_size=True)), key=score)
    return best


def with_fewest_copies(best: Posterior) -> Posterior:
    """Undo, one at a time, the doublings of subclones that the reads do not need."""
    while True:
        tried = min((fit_mixture(best.evidence, option) for option in undoubled(best)), key=score, default=best)
        if score(tried) > score(best) - 0.5:
            return best
        best = tried


def merge_down(posterior: Posterior) -> Posterior:
    """Go on a little past the last removal that pays: fewer clones with more noise may do better."""
    best, waited = None, 0
    while True:
        removals = Removals(posterior)
        if not removals.pay:
            if best is None or score(posterior) < score(best) + NOISE_MARGIN:
                posterior = fit_mixture(posterior.evidence, with_best_noise(posterior).refitted(), tuning.ROUNDS)
                removals = Removals(posterior)
            if not removals.forced:
                best, waited = (posterior, 0) if best is None or score(posterior) < score(best) else (best, waited + 1)
                if posterior.n_clones == 1 or (waited >= PATIENCE and score(posterior) > score(best) + HOPELESS):
                    return best
        moves = removals.best(1 + int(FORCED_SHARE * posterior.n_clones), int(MERGED_SHARE * posterior.n_clones))
        posterior = fit_mixture(posterior.evidence, removals.made(moves), tuning.ROUNDS)


def converge(fitted: Posterior, keep_size: bool) -> Posterior:
    """Clones that overlap drift slowly to their places, and the search for their number cannot wait for that."""
    has_trunk = fitted.mixture.has_trunk
    rounds = min(200, 3 + CONVERGING_WORK[has_trunk] // fitted.shares.size)
    final = fit_mixture(fitted.evidence, fitted.mixture, rounds, 0.02 if has_trunk else 0.002)
    if has_trunk and not keep_size and Removals(final).forced:
        return merge_down(final)
    return final if final.n_occupied == fitted.n_occupied else fitted


def settle_size(
    posterior: Posterior, wanted: int | None, rng: np.random.Generator
) -> tuple[Posterior, dict[int, float]]:
    """The best mixture, or the best with as near to `wanted` clones as there is without more; and each size's score."""
    caution = tuning.CAUTION_WITH_BIAS if posterior.mixture.observation.bias else 1.0
    best: dict[int, Mixture] = {}
    scores: dict[int, float] = {}
    for tried, is_sound in every_size(posterior, caution, wanted or 0, rng):
        size, found = max(tried.n_occupied, 1), tried.score(caution)
        if (is_sound or wanted or tried is posterior) and found < scores.get(size, np.inf):
            best[size], scores[size] = tried.mixture, found
    chosen = (
        max(size for size in scores if size <= max(wanted, min(scores)))
        if wanted
        else min(scores, key=scores.__getitem__)
    )
    return posterior.under(best[chosen]), scores


def every_size(
    posterior: Posterior, caution: float, wanted: int, rng: np.random.Generator
) -> Iterator[tuple[Posterior, bool]]:
    """Mixtures from about twice this one's size down to one clone. The steps are single near its size and `wanted`."""
    own = posterior.n_clones
    larger = split_all(posterior, rng, along_sample=True)
    for _ in range(MAX_CYCLES):
        if larger.n_clones >= wanted:
            break
        larger = split_all(larger, rng)
    for current, last in ((larger, own), (posterior, 1)):
        while True:
            removals = Removals(current, caution)
            yield current, not removals.forced
            if (size := current.n_clones) <= last:
                break
            hopeless = size < own and not wanted and current.score(caution) > posterior.score(caution) + 3 * HOPELESS
            step = size // 3 if hopeless else min(abs(size - own) // 2, int(MERGED_SHARE * size))
            least = max(min(step, size - wanted) if size > wanted else step, 1)
            current = fit_mixture(
                current.evidence, removals.made(removals.best(least, least)), 1 if hopeless else tuning.ROUNDS
            )
