"""Tells clones from what is not a clone, before and after the clones are fitted, and says what is in doubt."""

from dataclasses import replace

import numpy as np

from orchard.checks import cautions, founders, germline, shared_artefacts
from orchard.checks.formalin import Damage, base_changes, find_damage, in_one_sample, nearly_all_c_to_t
from orchard.checks.neutral_tail import tail_slices
from orchard.clones.clones import Clones
from orchard.clones.options import ClusterOptions
from orchard.clones.outcome import fit_clones
from orchard.clones.purity import is_far
from orchard.model.arrays import Floats, Ints
from orchard.model.reads import Reads
from orchard.model.trees import CcfIntervals

FAINT_PHI = 0.03
LEFTOVER_SHARE = 0.1  # of the damage that was flagged; a larger clone is only warned of


def screened_clones(
    reads: Reads, rows: Ints, given: Floats, tumour_only: bool, options: ClusterOptions
) -> tuple[Clones, list[str]]:
    """The clones in their final order, and their warnings."""
    damage, any_size = find_damage(reads, rows), replace(options, num_clones=None)
    excluded, warnings = damaged(reads, rows, damage)
    suspects = germline.suspect_rows(reads, np.setdiff1d(rows, list(excluded)), given, tumour_only)
    first = excluded | dict.fromkeys(suspects.tolist(), germline.REASON)
    clones, chain = fit_clones(reads, rows, first, given, any_size)

    inherited, doubtful = germline.confirmed_rows(reads, rows, suspects, chain, tumour_only)
    if len(inherited):
        excluded |= dict.fromkeys(inherited.tolist(), germline.REASON)
        warnings.append(cautions.of_germline(reads, inherited, doubtful, has_purity=not np.isnan(given).all()))
    if len(artefacts := shared_artefacts.artefact_rows(reads, rows, clones)):
        excluded = dict.fromkeys(artefacts.tolist(), shared_artefacts.REASON) | excluded
    if not options.num_clones:
        excluded |= damage_leftovers(reads, rows, clones, damage)
        trunk = founders.chance_trunk(clones.parents, clones.sizes, clones.phi[1:])
        if trunk is not None and not options.force_monoprimary:
            shared = rows[clones.placed][clones.nodes[clones.placed] == trunk]
            warnings.append(cautions.of_shared_by_chance(reads, shared))
            excluded |= dict.fromkeys(shared.tolist(), founders.REASON)
    if options.num_clones:
        flagged = {int(rows[place]): reason for place, reason in clones.flags.items() if rows[place] not in first}
        has_enough = len(rows) - len(flagged | excluded) >= options.num_clones
        clones = fit_clones(reads, rows, flagged | excluded if has_enough else {}, given, options)[0]
    elif excluded != first:
        clones = fit_clones(reads, rows, excluded, given, options)[0]
    warnings += cautions.of_flagged(len(clones.flags) - len(excluded), len(rows))
    clones, tails = (clones, []) if options.num_clones else with_tails_joined(reads, rows, clones)
    clones = clones.depth_first()
    warnings += [
        f"Clone {clones.nodes[place]} is probably no single clone, but the neutral tail of {reads.samples[sample]!r}: "
        f"mutations of many small lineages, ever more of them at lower VAFs. It would otherwise have been {count} "
        "clones. Draw no conclusion from its CCF; more samples would show any true clones in it."
        for sample, count, place in tails
    ]
    return clones, warnings + warnings_of(reads, rows, clones, given)


def damaged(reads: Reads, rows: Ints, found: list[Damage]) -> tuple[dict[int, str], list[str]]:
    """The rows that are formalin damage, with the evidence; and the warnings."""
    excluded: dict[int, str] = {}
    warnings = []
    for damage in found:
        name = reads.samples[damage.sample]
        shares = f"{damage.c_to_t_share:.0%} are C>T, against {damage.usual_share:.0%} of the other variants"
        seen = f"Of the variants that only {name!r} has, at low VAF, {shares}."
        if damage.is_sure and len(excluded) + len(damage.rows) < len(rows):
            excluded |= dict.fromkeys(
                damage.rows.tolist(),
                f"artefact: formalin damage. Of the faint variants that only this sample has, {shares}",
            )
            warnings.append(
                f"{seen} {len(damage.rows):,} were flagged as artefacts of formalin (FFPE) and left out of the tree. "
                "Filter that sample's calls for orientation bias."
            )
        else:
            warnings.append(
                f"{seen} A true clone could look the same, so they were kept. If the sample was fixed in formalin "
                "(FFPE), filter its calls for orientation bias."
            )
    return excluded, warnings


def damage_leftovers(reads: Reads, rows: Ints, clones: Clones, found: list[Damage]) -> dict[int, str]:
    """Damage that had a high VAF, or a read in another sample, escapes the first test and may make a small clone."""
    most = np.zeros(reads.n_samples)  # the size from which a clone is no leftover; 0 in a sample without sure damage
    for damage in found:
        most[damage.sample] = damage.is_sure * LEFTOVER_SHARE * len(damage.rows)
    if not most.any():
        return {}
    placed, nodes = rows[clones.placed], clones.nodes[clones.placed]
    is_snv, is_c_to_t = base_changes(reads, placed)
    is_faint = clones.phi[1:].max(axis=1) < FAINT_PHI  # so that a stray read decides which sample is its own
    is_leftover = (in_one_sample(clones.phi[1:]) | is_faint) & (clones.parents > 0)
    is_leftover &= nearly_all_c_to_t(nodes[is_snv], is_c_to_t[is_snv], len(clones.phi))[1:]
    is_leftover &= clones.sizes < np.where(is_faint, most.max(), most[clones.phi[1:].argmax(axis=1)])
    reason = "artefact: formalin damage. It is in a small group of C>T changes in a sample with much damage"
    return dict.fromkeys(placed[is_leftover[nodes - 1] & is_c_to_t].tolist(), reason)


def with_tails_joined(reads: Reads, rows: Ints, clones: Clones) -> tuple[Clones, list[tuple[int, int, int]]]:
    """Each neutral tail as one clone, at its mutations' mean frequency."""
    assert clones.observation is not None and clones.intervals is not None
    purity = np.maximum(clones.observation.purity, 1e-9)
    if reads.copies is None:
        unit_vaf = purity * reads.omega[rows]
    else:
        unit_vaf = purity / reads.copies.take(rows).per_cell(purity, ploidy=clones.observation.ploidy).clip(1e-3)
    if clones.histories is not None:
        unit_vaf = unit_vaf * clones.histories.multiplicity[:, None]
    nodes = clones.nodes.copy()
    nodes[list(clones.flags)] = 0
    found = tail_slices(
        reads, rows, nodes, clones.parents, clones.phi[1:] / purity, unit_vaf, clones.observation.overdispersion
    )
    tails = []
    for sample, places in [(sample, np.flatnonzero(np.isin(nodes, slices))) for sample, slices in found]:
        assert clones.intervals is not None
        slices = np.unique(clones.nodes[places])
        top = int(slices[clones.phi[slices, sample].argmax()])
        phi, low = clones.phi.copy(), clones.intervals.low.copy()
        outside = np.setdiff1d(np.flatnonzero(np.isin(clones.parents, slices)) + 1, slices)
        phi[top] = np.minimum(np.maximum(phi[clones.nodes[places]].mean(axis=0), phi[outside].sum(axis=0)), phi[top])
        low[top - 1] = low[slices - 1].min(axis=0)
        joined = replace(clones, phi=phi, intervals=CcfIntervals(low, clones.intervals.high))
        clones = joined.without(slices[slices != top], top)
        tails.append((sample, len(slices), int(places[0])))
    return clones, tails


def warnings_of(reads: Reads, rows: Ints, clones: Clones, given: Floats) -> list[str]:
    """Those that any clones are owed, whether they were found or given."""
    observation, samples = clones.observation, reads.samples
    assert observation is not None
    is_solid, detected = clones.histories is not None, observation.purity > 0
    found = observation.purity if is_solid else clones.phi[1:][clones.parents == 0].sum(axis=0)
    estimated = np.isnan(given) & detected
    return [
        *cautions.of_founders(clones.parents),
        *cautions.of_unrelated_samples(reads, rows[clones.placed]),
        *cautions.of_purity(
            samples, given, found, is_far(found, given) & (given > 0) & (is_solid | detected), is_solid
        ),
        *([cautions.of_estimated_purity(samples, found, estimated)] if is_solid and estimated.any() else []),
        *cautions.of_undetected(samples, ~detected & (given != 0), observation.detection_limit),
        *cautions.of_panels(samples, observation.assayed),
        *cautions.of_doubling(reads, clones, given),
        *cautions.of_unseen_copy_numbers(reads, observation),
        *cautions.of_formalin(reads, rows, clones, observation.purity),
        *cautions.of_chromosomes(reads, rows, clones),
        *cautions.of_shared_artefacts(reads, rows, clones),
    ]
