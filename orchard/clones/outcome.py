"""From the posterior to the reported clones: their tree and frequencies, and each mutation's clone and history."""

from dataclasses import dataclass, replace

import numpy as np

from orchard.clones import flags
from orchard.clones.cells import padded
from orchard.clones.chain import Chain
from orchard.clones.clones import Clones
from orchard.clones.copies import describe_copies
from orchard.clones.errors import detect_cancer
from orchard.clones.evidence import in_canonical_order, in_parts
from orchard.clones.options import ClusterOptions
from orchard.clones.sampling import MAX_CLONES, Sampler, fits_no_clone
from orchard.clones.summary import LARGE, central_draw, likeliest_tree, polished, purity_gaps, size_scores, votes
from orchard.core import engine
from orchard.core.sampler_types import FORBIDDEN, Level, PooledClones
from orchard.model.arrays import Bools, Floats, Ints
from orchard.model.errors import OptionError
from orchard.model.observation import ObservationModel
from orchard.model.posterior import OUTSIDE, Posterior
from orchard.model.reads import Reads
from orchard.model.trees import CcfIntervals, Histories

NEAR_GIVEN, NEAR_GIVEN_SHARE = 0.05, 0.2  # a fitted purity this near the given one leaves the given one standing
Z_95 = 1.96


@dataclass(frozen=True, eq=False)
class Fit:
    """The reported clusters: the clones, and after them those outside the tree. Fractions are of the chain's purity."""

    chain: Chain  # with these clusters, and the posterior's mean levels
    parents: Ints  # of the clones
    nodes: Ints  # of the sampled mutations
    probability: Floats
    fractions: Floats  # of the clones, on their tree
    variances: Floats


def fit_clones(
    reads: Reads, rows: Ints, excluded: dict[int, str], given: Floats, options: ClusterOptions, held: Ints | None = None
) -> tuple[Clones, Chain]:
    """Cluster these rows, which rise, and of which the `excluded` are known to be in no clone.

    `given` holds the purities, or NaN. With `held`, each row of the reads stays in that clone, and none is flagged.
    """
    ordered = in_canonical_order(reads, rows)
    sound = ordered[~np.isin(ordered, list(excluded))]
    if (options.num_clones or 0) > (most := min(len(sound), MAX_CLONES)):
        raise OptionError(f"--num-clones is {options.num_clones:,}; give at most {most:,}, or use --method ward")
    chains, posterior = Sampler(reads, sound, given, options, np.random.default_rng(options.seed), held).run()
    fit = summarised(chains, posterior, held, bool(options.num_clones))
    observation, scale = reported_observation(fit)
    clones = Clones(
        np.empty(len(rows), np.int64),
        fit.parents,
        np.vstack([np.ones(reads.n_samples), np.minimum(fit.fractions * scale, 1)]),
        probability=np.empty(len(rows)),
        flags={int(np.searchsorted(rows, row)): reason for row, reason in excluded.items()},
        observation=observation,
        histories=Histories(
            np.ones_like(rows), np.zeros_like(rows), np.empty((len(rows), len(given))), np.zeros(len(rows))
        )
        if reads.copies
        else None,
        intervals=ccf_intervals(fit, scale, observation.purity),
        posterior=posterior,
    )
    assign_all(reads, rows, ordered, fit, clones, held, may_flag=held is None and not options.num_clones)
    clones = clones.without_empty()
    return replace(clones, size_scores=size_scores(posterior, len(clones.parents))), fit.chain


def summarised(chains: list[Chain | None], posterior: Posterior, held: Ints | None, keeps_size: bool) -> Fit:
    # Chains that found poorer explanations lower the support, but have no say in what is reported.
    good = np.flatnonzero(np.array([chain is not None for chain in chains])[posterior.chains])
    scores = np.array([chain.score if chain else 0.0 for chain in chains]) - 10 * purity_gaps(posterior)
    central = good[central_draw(posterior.labels[good], scores[posterior.chains[good]])]
    chain, is_own = chains[posterior.chains[central]], posterior.chains == posterior.chains[central]
    assert chain is not None
    if held is None:
        nodes = posterior.labels[central]
        nodes = nodes if keeps_size else polished(posterior.labels[good], nodes)
        probability = votes(posterior.labels[good], nodes)[1]
    else:
        nodes, probability = held[chain.evidence.rows], np.ones(len(chain.evidence))
    draws, stands_for = np.arange(len(posterior))[:, None], posterior.representatives(nodes, int(nodes.max()))
    outside = (posterior.parents[draws, stands_for[:, 1:] - 1] == OUTSIDE)[good].mean(axis=0)
    is_misfit = outside > 0.5
    is_outside = is_misfit & (held is None) & ~is_misfit.all()
    probability = probability if held is not None else probability * (1 - outside)[nodes - 1]
    order = np.argsort(is_outside, kind="stable")
    nodes, stands_for = np.argsort(order)[nodes - 1] + 1, stands_for[:, np.r_[0, order + 1]]
    n_clones, sizes = np.count_nonzero(~is_outside), np.bincount(nodes)[1:]
    parents = likeliest_tree(posterior.parents[good], stands_for[good, : n_clones + 1], sizes[:n_clones])

    # One chain gives the CCFs, since a clone that another explains by other multiplicities has other CCFs there.
    own = draws[is_own], stands_for[is_own, 1:] - 1
    drawn = posterior.fractions[own]
    fractions = np.maximum(np.median(drawn, axis=0), 1e-6)
    exposure = np.maximum(np.median(posterior.pooled[own][:, :, 1], axis=0), 1e-3)
    errors = np.median(posterior.pooled[own][:, :, 2], axis=0)
    levels = np.exp(np.log(posterior.levels).mean(axis=0))
    between_draws = np.subtract(*np.quantile(drawn, [0.84, 0.16], axis=0)) / 2
    variances = (fractions + (errors + 1) / exposure) / exposure + between_draws**2
    variances = (variances + (levels[Level.SYSTEMATIC] * fractions) ** 2)[:n_clones]
    founders = np.flatnonzero(parents == 0)
    if chain.priors.founder_cost == FORBIDDEN:  # the draws' one founder may be none of the nodes
        top = founders[fractions[founders].sum(axis=1).argmax()]
        parents[founders[founders != top]] = top + 1
    clusters = PooledClones(
        np.r_[parents, np.full(len(sizes) - n_clones, OUTSIDE)],
        sizes,
        padded(np.stack([fractions * exposure, exposure, errors], axis=1)),
        np.median(posterior.log_classes[own], axis=0).astype(np.float32),
    )
    # A given cluster that fits no tree gives way, so that it does not bend the others.
    slack = np.where(is_misfit[order][:n_clones, None], 1e4, 1)
    purity = chain.observation.purity
    phi = engine.project(parents, fractions[:n_clones] * purity, np.clip(variances * slack * purity**2, 1e-14, 1e2))
    chain = replace(
        chain, state=chain.state._replace(clones=clusters, levels=np.r_[levels, chain.state.levels[len(levels) :]])
    )
    return Fit(chain, parents, nodes, probability, phi[1:] / purity, variances)


def is_far(found: Floats, given: Floats) -> Bools:
    """False where no purity was given."""
    result: Bools = abs(found - given) > np.maximum(NEAR_GIVEN_SHARE * given, np.minimum(NEAR_GIVEN, given))
    return result


def reported_observation(fit: Fit) -> tuple[ObservationModel, Floats]:
    """With the purity that CCFs are shares of, 0 where no cancer is detected; and what turns fractions into phi."""
    chain, founders = fit.chain, fit.parents == 0
    given, scale, cancer = chain.given, chain.observation.purity, fit.fractions[founders].sum(axis=0)
    found = np.minimum(cancer * scale, 1)
    if chain.evidence.segments.omega_known:
        purity = np.where(np.isnan(given), found, given)
    else:
        # Several founders need not fill the given purity: blood and normal tissue hold cells of no clone.
        is_filled = (founders.sum() == 1) | ~(found < given)
        unsure = abs(found - given) < 2 * scale * np.sqrt(fit.variances[founders].sum(axis=0))
        purity = np.where(np.isnan(given) | (is_far(found, given) & is_filled & ~unsure), found, given)
        scale = np.where(is_filled, purity / np.maximum(cancer, 1e-9), scale)
    inside = np.flatnonzero(fit.nodes <= len(fit.parents))
    cells, tested = chain.evidence.cells.take(inside), (purity != given) | (given == 0)
    detected, error_rate, limit = detect_cancer(cells, fit.nodes[inside] - 1, chain.observation, fit.parents, tested)
    purity, levels = np.where(detected & (given != 0), purity, 0), chain.state.levels
    observation = replace(
        chain.observation,
        purity=purity,
        error_rate=error_rate,
        detection_limit=limit,
        overdispersion=min(levels[Level.OVERDISPERSION], 1),
        bias=levels[Level.BIAS] ** 2,
        scatter=levels[Level.SCATTER] ** 2,
        copy_error=levels[Level.COPY_ERROR] ** 2,
        systematic=levels[Level.SYSTEMATIC] ** 2,
    )
    return observation, scale * (purity > 0)


def ccf_intervals(fit: Fit, scale: Floats, purity: Floats) -> CcfIntervals:
    """Normal in the square root of the CCF, whose variance depends little on its value."""
    scale = scale / np.maximum(purity, 1e-9)
    fractions, variances = np.minimum(fit.fractions * scale, 1), fit.variances * scale**2
    founders, is_estimated = np.flatnonzero(fit.parents == 0), purity != fit.chain.given
    if len(founders) == 1:
        variances = variances + is_estimated * np.minimum(variances[founders[0]], 1) * fractions**2
    half = Z_95 * np.sqrt(variances)
    low, high = fractions - half, fractions + half + np.minimum(half**2 / (4 * fractions + half + 1e-30), half)
    if len(founders) == 1:
        whole = is_estimated | (not fit.chain.evidence.segments.omega_known)
        low[founders[0], whole] = high[founders[0], whole] = 1
    return CcfIntervals(np.where(purity > 0, low.clip(0, 1), 0), np.where(purity > 0, high.clip(0, 1), 1))


def assign_all(
    reads: Reads, rows: Ints, ordered: Ints, fit: Fit, clones: Clones, held: Ints | None, may_flag: bool
) -> None:
    """Fill in the clones' arrays and flags."""
    assert clones.probability is not None and clones.observation is not None
    chain, n_clones, sampled = fit.chain, len(fit.parents), fit.chain.evidence.rows
    is_small = (chain.state.clones.sizes[fit.nodes - 1] < LARGE) | (fit.nodes > n_clones)
    is_small[np.unique(fit.nodes, return_index=True)[1]] |= not may_flag  # no clone may end up empty
    drawn_node, drawn_probability = np.zeros(reads.n_mutations, np.int64), np.ones(reads.n_mutations)
    drawn_node[sampled], drawn_probability[sampled] = fit.nodes, fit.probability
    if held is None:
        held = np.zeros_like(drawn_node)
        held[sampled] = fit.nodes * is_small
    for part in [chain.evidence] if len(sampled) == len(rows) else in_parts(reads, ordered, chain.observation):
        places, found = np.searchsorted(rows, part.rows), chain.assign(part, held[part.rows], passes=2)
        clusters = found.choices[:, 0].astype(np.int64)
        is_inside = clusters <= n_clones
        shares = found.shares[np.arange(len(part)), clusters - 1].astype(np.float64).clip(0, 1)
        drawn = np.where(drawn_node[part.rows] == clusters, drawn_probability[part.rows], 1)
        probability = shares * drawn
        gaps = chain.fractions[:, None] - fit.fractions
        clones.nodes[places] = np.where(is_inside, clusters, (gaps**2).sum(axis=2).argmin(axis=1)[clusters - 1] + 1)
        clones.probability[places] = probability * is_inside
        if may_flag:
            misfits = fits_no_clone(part, found)
            is_inside[misfits[drawn_node[part.rows[misfits]] == 0]] = False
            for place, reason in flags.reasons(part, found, is_inside).items():
                clones.flags.setdefault(int(places[place]), reason)
        if histories := clones.histories:
            own = describe_copies(part, found, chain, fit.parents, clones.observation.purity)
            assert histories.loss_probability is not None and own.loss_probability is not None
            histories.multiplicity[places], histories.omega[places] = own.multiplicity, own.omega
            histories.loss_probability[places] = own.loss_probability * probability
            histories.lost_in[places] = own.lost_in * (histories.loss_probability[places] > 0.5)
    if len(clones.flags) == len(rows):
        clones.flags.clear()
