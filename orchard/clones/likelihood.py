"""Our method: fit a mixture, set aside what is no clone, settle the number of clones, and fit them on their tree."""

import logging
from dataclasses import replace

import numpy as np

from orchard.clones import tuning
from orchard.clones.assignment import posteriors
from orchard.clones.clones import Clones
from orchard.clones.events import with_events
from orchard.clones.evidence import Evidence
from orchard.clones.garbage import without_garbage
from orchard.clones.misfits import without_misfits
from orchard.clones.options import ClusterOptions
from orchard.clones.outcome import SetAside, describe_clones
from orchard.clones.posterior import Posterior, fit_mixture
from orchard.clones.purity import clones_and_purity, may_be_doubled, score_with_purity
from orchard.clones.selection import (
    MAX_CLONES,
    converge,
    merge_down,
    settle_size,
    split_and_merge,
    with_fewest_copies,
)
from orchard.clones.start import first_observation, sample_of
from orchard.model.arrays import Floats, Ints
from orchard.model.errors import OptionError
from orchard.model.reads import Reads
from orchard.model.trees import SizeScores

CRITERION = "minus log marginal likelihood"

log = logging.getLogger(__name__)


def likelihood_clones(
    reads: Reads, rows: Ints, excluded: dict[int, str], given: Floats, options: ClusterOptions, rng: np.random.Generator
) -> Clones:
    """Cluster these rows, of which the `excluded` are known to be in no clone. `given` holds the purities, or NaN."""
    sound = np.setdiff1d(rows, list(excluded))
    most = min(len(sound), MAX_CLONES)
    if (options.num_clones or 0) > most:
        raise OptionError(f"--num-clones is {options.num_clones:,}; give at most {most:,}, or use --method ward")
    whole = fit_to_sample(reads, sound, given, rng)
    fitted, aside = sorted_out(whole, SetAside(whole.mixture.take(np.arange(0)), (), excluded), given, options, rng)
    before = fitted.n_clones
    fitted, scores = settle_size(fitted, options.num_clones, rng)
    fitted = converge(fitted, keep_size=bool(options.num_clones))
    if fitted.mixture.has_trunk and fitted.n_clones > before and not options.num_clones:
        fitted, aside = sorted_out(fitted, aside, given, options, rng)
    clones = describe_clones(reads, rows, whole.evidence, fitted, aside, given, options, rng)
    # A size that scored better than the one taken had a cluster that turned out to be no clone.
    taken = scores.setdefault(len(clones.parents), fitted.score())
    sizes = sorted(size for size, score in scores.items() if score >= taken or options.num_clones)
    return replace(
        clones, size_scores=SizeScores(np.array(sizes), np.array([scores[size] for size in sizes]), CRITERION)
    )


def fit_to_sample(reads: Reads, rows: Ints, given: Floats, rng: np.random.Generator) -> Posterior:
    """The best mixture for a random sample of the rows, joined by some that it fits badly."""
    sample, observation = sample_of(reads, rows, rng), first_observation(reads)
    fitted = clones_and_purity(Evidence.of_reads(reads, sample, observation), observation, given, rng)
    if may_be_doubled(fitted):
        doubled = replace(observation, ploidy=4.0)
        other = clones_and_purity(Evidence.of_reads(reads, sample, doubled), doubled, given, rng)
        if score_with_purity(other, given) + tuning.DOUBLING_COST < score_with_purity(fitted, given):
            fitted, observation = other, doubled
    if len(sample) < len(rows):
        # Clones too rare for the sample show up as outliers among the rest.
        parts = posteriors(reads, rows, fitted.evidence, fitted.mixture, details=False)
        missed = np.setdiff1d(
            np.concatenate([part.evidence.rows[part.labels == part.n_clones] for part in parts]), sample
        )
        if len(missed) > 1:
            sample = np.union1d(sample, rng.permutation(missed)[: len(sample) // 10])
            fitted = fit_mixture(Evidence.of_reads(reads, sample, observation), fitted.mixture)
    if fitted.mixture.has_trunk:
        fitted = merge_down(fit_mixture(with_events(fitted.evidence, fitted.mixture), fitted.mixture, tuning.ROUNDS))
    fitted = with_fewest_copies(split_and_merge(fitted, rng))
    log.debug("%s", fitted.mixture.observation)
    return fitted


def sorted_out(
    whole: Posterior, aside: SetAside, given: Floats, options: ClusterOptions, rng: np.random.Generator
) -> tuple[Posterior, SetAside]:
    """The mixture without the clusters that are no clones, fitted to the other mutations; and those clusters."""
    fitted, reasons = without_misfits(whole, given, rng) if whole.mixture.has_trunk else without_garbage(whole, options)
    kept = np.flatnonzero(~np.isin(fitted.labels, list(reasons)))
    if len(kept) < (options.num_clones or 1) or (fitted is whole and not reasons):
        return whole, aside
    flagged = fitted.mixture.take(np.array([clone for clone in reasons if reasons[clone]], dtype=np.int64))
    clusters = aside.clusters.with_clones(flagged.sizes, flagged.fractions, flagged.exposure, flagged.doubling)
    clones = fitted.mixture.take(np.delete(np.arange(fitted.n_clones), list(reasons)))
    aside = replace(aside, clusters=clusters, reasons=(*aside.reasons, *filter(None, reasons.values())))
    return fit_mixture(fitted.evidence.take(kept), clones), aside
