"""Finds the trunk, and with it each purity that is unknown or that the reads contradict."""

from dataclasses import replace
from functools import partial

import numpy as np

from orchard.checks.panels import possible_panels
from orchard.clones.evidence import Evidence
from orchard.clones.histories import Course
from orchard.clones.model import Mixture
from orchard.clones.posterior import Posterior, fit_mixture, trunk_is_off
from orchard.clones.selection import first_clones, merge_down, score
from orchard.clones.start import empty_mixture
from orchard.model.arrays import Floats
from orchard.model.observation import ObservationModel

OPEN_CEILING = 4.0  # while the trunk is unknown, a clone may lie this far above the guess
LOWER_PURITY = 0.65
CANDIDATES = 2  # clones that are tried as the trunk
OVERRULING_COST = 6.0  # in log likelihood, for each given purity that is not used
FEW_IN_TRUNK = 0.05  # of the mutations
MANY_MISFITS = 0.15
EVERYWHERE = 0.3  # a CCF


def clones_and_purity(
    evidence: Evidence, observation: ObservationModel, given: Floats, rng: np.random.Generator
) -> Posterior:
    """A first mixture. `given` is NaN for an unknown purity."""
    posterior = searched(evidence, empty_mixture(evidence, observation, given), rng)
    assayed, panel_cost = possible_panels(evidence.cells)
    if not np.isnan(assayed).all():
        with_panels = replace(observation, assayed=np.where(np.isnan(assayed), observation.assayed, assayed))
        other = searched(evidence, empty_mixture(evidence, with_panels, given), rng)
        if score(other) + panel_cost < score(posterior):
            posterior, observation = other, with_panels
    known = given > 0
    if not posterior.mixture.has_trunk or not known.any():
        return posterior

    cost = partial(score_with_purity, given=given)
    off = known & trunk_is_off(posterior)
    if off.any():
        released = replace(posterior.mixture, free_purity=posterior.mixture.free_purity | off)
        posterior = min(posterior, merge_down(fit_mixture(evidence, released, 8)), key=cost)
    if trunk_is_doubtful(posterior):
        anew = searched(evidence, empty_mixture(evidence, observation, np.where(given == 0, 0, np.nan)), rng)
        off = np.isnan(given) | (abs(anew.mixture.observation.purity - given) > 0.08 * given)
        mixture = replace(anew.mixture, free_purity=off).observed(
            purity=np.where(off, anew.mixture.observation.purity, given)
        )
        if (off & known).any():
            posterior = min(posterior, fit_mixture(evidence, mixture), key=cost)
    return posterior


def score_with_purity(posterior: Posterior, given: Floats) -> float:
    return score(posterior) + OVERRULING_COST * int(np.count_nonzero(posterior.mixture.free_purity & (given > 0)))


def may_be_doubled(posterior: Posterior) -> bool:
    """Without copy number, trunk mutations that followed a genome doubling look like a subclone in every sample."""
    mixture, evidence = posterior.mixture, posterior.evidence
    if not mixture.has_trunk or evidence.segments.known.any():
        return False
    lowest = mixture.fractions[1:].min(axis=1, where=mixture.observation.purity > 0, initial=1)
    return bool(mixture.sizes[1:][lowest > EVERYWHERE].sum() > max(FEW_IN_TRUNK * len(evidence), 5))


def trunk_is_doubtful(posterior: Posterior) -> bool:
    misfits = posterior.fit.kind_counts[0, :, 2 * Course.MISCALLED :].sum() + posterior.sizes[-1]
    n_mutations = len(posterior.evidence)
    return bool(posterior.sizes[0] < max(FEW_IN_TRUNK * n_mutations, 3) or misfits > MANY_MISFITS * n_mutations)


def searched(evidence: Evidence, start: Mixture, rng: np.random.Generator) -> Posterior:
    if not start.free_purity.any():
        return first_clones(evidence, start, rng)
    mixture = first_clones(evidence, replace(start, ceiling=OPEN_CEILING), rng).mixture
    tried = [fit_mixture(evidence, option, 8) for option in trunk_options(mixture)]
    best = min(map(score, tried))
    return min((merge_down(posterior) for posterior in tried if score(posterior) < best + 50), key=score)


def trunk_options(mixture: Mixture) -> list[Mixture]:
    """The present trunk, and the most widespread other clones, each with no clone above it; and no trunk at all."""
    free, fractions = mixture.free_purity, mixture.fractions
    options = [rescaled(mixture, np.ones(len(free)))]
    lower = rescaled(
        mixture, np.full(len(free), LOWER_PURITY)
    )  # gains that were not allowed for make a trunk seem purer
    options.append(replace(lower, fractions=options[0].fractions))
    sizeable = np.flatnonzero(mixture.sizes >= min(max(0.005 * mixture.sizes.sum(), 1.5), mixture.sizes.max()))
    highest = np.maximum(fractions[sizeable].max(axis=0), 1e-3)
    levels = (fractions[sizeable] / highest).mean(axis=1)
    for clone in sizeable[np.argsort(-levels, kind="stable")][: CANDIDATES + 1].tolist():
        if clone and (fractions[clone] / highest).mean() > 0.3:
            order = np.r_[clone, np.delete(np.arange(len(mixture)), clone)]
            options.append(rescaled(mixture.take(order), np.maximum(fractions[clone], 1e-3)))
    # A trunk of a few mutations may have been missed, or there may be none.
    spare = replace(mixture.take(np.r_[0, np.arange(len(mixture))]), sizes=np.r_[0.1, mixture.sizes])
    if (highest > 1.5).any():
        options.append(rescaled(spare, highest))
    if mixture.sizes[0] < FEW_IN_TRUNK * mixture.sizes.sum() or (highest > 1.5).any():
        options.append(rescaled(spare, 1 / np.maximum(mixture.observation.purity, 1e-9)))
    return options


def rescaled(mixture: Mixture, trunk: Floats) -> Mixture:
    """With the free purities moved so that these fractions become 1, and clone 0 as the trunk."""
    before = mixture.observation.purity
    purity = np.where(mixture.free_purity, np.minimum(before * trunk, 1), before)
    fractions = mixture.fractions * np.maximum(before, 1e-9) / np.maximum(purity, 1e-9)
    fractions[0] = 1
    if (trunk != 1).any():  # what was learned of the histories held for the other purity
        mixture = replace(mixture, log_odds=mixture.log_odds * 0, doubling=mixture.doubling * 0)
    return replace(mixture, fractions=fractions).capped().observed(purity=purity)
