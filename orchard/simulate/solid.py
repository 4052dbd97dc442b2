"""A solid tumour as its user sees it: sequenced, called, and with the copy numbers that a caller reports."""

from dataclasses import replace

import numpy as np

from orchard.model.arrays import Bools, Floats, Ints
from orchard.model.copies import CopyNumbers
from orchard.model.errors import OptionError
from orchard.model.first_omega import first_omega
from orchard.model.params import Params
from orchard.model.reads import Reads
from orchard.simulate.events import Change
from orchard.simulate.faults import draw_faults
from orchard.simulate.genome import (
    GENE_LENGTH,
    N_GENES,
    N_SEGMENTS,
    SEGMENT_LENGTH,
    Genome,
    draw_annotations,
    gene_region,
)
from orchard.simulate.options import Fault, ReportedCopies, SimulationOptions
from orchard.simulate.patient import UNSEEN_CLONE, Patient, SolidTruth
from orchard.simulate.sequencing import call_variants, hide_uncalled, sequence
from orchard.simulate.tumour import Tumour, grow_tumour


def simulate_solid_tumour(options: SimulationOptions) -> Patient:
    # Separate streams keep the tumour and its reads when faults are added, or it is called or reported another way.
    tumour_rng, reads_rng, faults_rng, copies_rng, panel_rng, label_rng = np.random.default_rng(options.seed).spawn(6)
    tumour = grow_tumour(options, tumour_rng)
    faults = draw_faults(tumour, options, faults_rng)
    offsets, vaf = np.r_[tumour.offsets, faults.offsets], np.r_[tumour.vaf, faults.vaf]
    counts = [
        sequence(part.vaf, tumour.copies_per_cell[part.offsets // SEGMENT_LENGTH], options, rng)
        for part, rng in ((tumour, reads_rng), (faults, faults_rng))
    ]
    variant, total = map(np.concatenate, zip(*counts, strict=True))
    kinds = [""] * options.mutations + list(faults.kinds)
    c_to_t = np.where([kind == Fault.FORMALIN for kind in kinds], 1, options.c_to_t)
    labels = draw_annotations(offsets, label_rng, c_to_t)

    on_panel = panel_rng.random(N_GENES) < options.panel
    assayed = np.ones(vaf.shape, dtype=bool)
    assayed[:, -1] = on_panel[offsets // GENE_LENGTH]
    recorded = call_variants(variant, total, assayed, options)
    # In genome order, so that a row's place does not give a fault away.
    rows = np.argsort(offsets)
    rows = rows[recorded[rows].any(axis=1)]
    if not (rows < options.mutations).any():
        raise OptionError("no mutation of any clone was called; raise the depth or the purity, or lower the thresholds")

    names, genes, consequences = (tuple(map(column.__getitem__, rows.tolist())) for column in labels)
    ids = names if options.annotate else tuple(f"s{row}" for row in range(len(rows)))
    samples = tuple(f"S{number + 1}" for number in range(options.samples))
    segment_copies = report_copies(tumour.haplotype_means, options, copies_rng)
    copies = segment_copies.take(offsets[rows] // SEGMENT_LENGTH)
    given_purity = [None] * options.samples if options.hide_purity else tumour.purity.tolist()
    variant, total, states = hide_uncalled(
        variant[rows], total[rows], recorded[rows], ~assayed[rows] & options.panel_regions, copies, given_purity
    )
    omega = first_omega(variant, total, copies, np.array(given_purity, dtype=np.float64))
    reads = Reads(ids, samples, variant, total, omega, names, genes, consequences, copies, states)

    solid = describe_growth(tumour, rows, offsets, vaf, kinds, assayed)
    purity = tuple(tumour.purity.tolist())
    groups = [tuple(ids[row] for row in np.flatnonzero(solid.clone == node)) for node in range(len(solid.parents) + 1)]
    phi = np.vstack([np.ones(options.samples), solid.ccf * tumour.purity])
    truth = Params(samples, tuple(groups[1:]), groups[0], solid.parents[None], phi, purity)
    params = Params(samples, purity=() if options.hide_purity else purity, tumour_only=options.germline > 0)
    garbage_kinds = tuple(faults.kinds[row] for row in rows[rows >= options.mutations] - options.mutations)
    founder = tumour.inheritance.haplotype_copies[:, :, 0]
    genome = Genome(founder.max(axis=0), founder.min(axis=0))
    panel = tuple(map(gene_region, np.flatnonzero(on_panel).tolist())) if options.panel_regions else ()
    return Patient(reads, params, truth, garbage_kinds, purity, genome, solid, segment_copies, panel)


def describe_growth(
    tumour: Tumour, rows: Ints, offsets: Ints, vaf: Floats, kinds: list[str], assayed: Bools
) -> SolidTruth:
    """The truth of these rows, out of the clones' mutations followed by the faults. Clones without any are left out."""

    def of_rows(per_mutation: Ints) -> Ints:
        return np.pad(per_mutation, (0, len(offsets) - len(per_mutation)))[rows]

    seen = np.union1d(of_rows(tumour.clones), 0)
    numbers = np.full(len(tumour.parents) + 1, UNSEEN_CLONE)
    numbers[seen] = np.arange(len(seen))
    nearest_seen = numbers.copy()
    for clone in np.flatnonzero(numbers == UNSEEN_CLONE):
        nearest_seen[clone] = nearest_seen[tumour.parents[clone - 1]]
    doubled_in = next((event.clone for event in tumour.events if event.change == Change.DOUBLING), 0)
    return SolidTruth(
        parents=nearest_seen[tumour.parents[seen[1:] - 1]],
        ccf=tumour.ccf[seen[1:] - 1],
        clone=numbers[of_rows(tumour.clones)],
        kind=tuple(str(kinds[row]) for row in rows.tolist()),
        multiplicity=of_rows(tumour.inheritance.multiplicity),
        lost_in=numbers[of_rows(tumour.inheritance.lost_in)],
        vaf=vaf[rows],
        copies=by_allele(tumour.haplotype_means).take(offsets[rows] // SEGMENT_LENGTH),
        doubled_in=int(numbers[doubled_in]),
        assayed=assayed[rows],
    )


def report_copies(haplotype_means: Floats, options: SimulationOptions, rng: np.random.Generator) -> CopyNumbers:
    """One row per segment. All of a segment's mutations share its error."""
    measured = np.maximum(haplotype_means + rng.normal(0, options.copy_number_noise, haplotype_means.shape), 0)
    copies = by_allele(measured.round(0 if options.reported_copies == ReportedCopies.WHOLE else 3))
    unknown = np.full_like(copies.total, np.nan)
    if options.reported_copies == ReportedCopies.NONE:
        return replace(copies, total=unknown, minor=unknown)
    return replace(copies, minor=unknown) if options.reported_copies == ReportedCopies.TOTALS else copies


def by_allele(haplotypes: Floats) -> CopyNumbers:
    return CopyNumbers(haplotypes.sum(axis=0).round(12), haplotypes.min(axis=0), np.full(N_SEGMENTS, 2.0))
