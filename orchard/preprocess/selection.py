"""The rules that choose mutations by their place and their reads, and that fill the gaps between samples."""

import numpy as np

from orchard.model.arrays import Bools
from orchard.model.errors import name_some
from orchard.preprocess.calls import UNMEASURED
from orchard.preprocess.candidates import Candidates
from orchard.preprocess.exclusions import Reason, list_reasons
from orchard.preprocess.intervals import NOWHERE, read_regions
from orchard.preprocess.options import Keep, Missing, PreprocessOptions, Sex

WORRYING_LOSS = 0.1  # of the passing calls


def select_sites(candidates: Candidates, sex: Sex | None, options: PreprocessOptions) -> None:
    if options.regions is not None:
        candidates.require_positions("--regions")
        regions = read_regions(options.regions, candidates.calls.genome)
        # A VCF places an indel at the base before it.
        anchors = candidates.positions - [not site.ref for site in candidates.sites]
        candidates.exclude(regions.find(candidates.chromosomes, anchors) == NOWHERE, Reason.OUTSIDE_REGIONS)
    candidates.exclude(candidates.on("MT"), Reason.MITOCHONDRIAL)
    if sex is None and (count := (candidates.on("X", "Y") & candidates.kept).sum()):
        candidates.calls.warnings.append(
            f"The sex is unknown, so {count:,} mutations on X and Y were left out; give --sex."
        )
        candidates.exclude(candidates.on("X", "Y"), Reason.SEX_UNKNOWN)
    if sex is Sex.FEMALE:
        candidates.exclude(candidates.on("Y"), Reason.FEMALE_Y)
    most = candidates.variant.max(axis=1)
    candidates.exclude(
        most < options.min_variant_reads, Reason.FEW_VARIANT_READS, lambda row, _: f"at most {most[row]} in any sample"
    )
    if Keep.MULTIALLELIC not in options.keep:
        candidates.exclude(shares_position(candidates), Reason.MULTIALLELIC)


def shares_position(candidates: Candidates) -> Bools:
    """Rows that change the same base as another, or insert at the same place."""
    shared = np.zeros(len(candidates.kept), dtype=bool)
    places = 2 * candidates.positions + [bool(site.ref) for site in candidates.sites]
    for chromosome, rows in candidates.chromosomes.items():
        if chromosome:
            rows = rows[candidates.kept[rows]]
            _, inverse, counts = np.unique(places[rows], return_inverse=True, return_counts=True)
            shared[rows] = counts[inverse] > 1
    return shared


def select_by_depth(candidates: Candidates, options: PreprocessOptions) -> None:
    total = candidates.total
    if options.missing is Missing.DROP and (count := (total[candidates.kept] == UNMEASURED).any(axis=1).sum()):
        candidates.calls.warnings.append(f"{count:,} mutations were dropped for having no read counts in some sample.")
        candidates.exclude(total == UNMEASURED, Reason.MISSING)
    is_shallow = (total != UNMEASURED) & (total < options.min_depth)
    candidates.exclude(is_shallow, Reason.LOW_DEPTH, lambda row, sample: f"{total[row, sample]} reads")


def warn_of_losses(candidates: Candidates) -> None:
    lost = candidates.passing_left_out.total()
    passing = lost + candidates.kept.sum()
    if lost > WORRYING_LOSS * passing:
        candidates.calls.warnings.append(
            f"{lost:,} of the {passing:,} passing calls ({lost / passing:.0%}) were left out: "
            f"{list_reasons(candidates.passing_left_out)}. Check the list of exclusions for any that matter."
        )


def warn_of_strangers(candidates: Candidates) -> None:
    has_variant = candidates.variant[candidates.kept] > 0
    shares_any = has_variant[has_variant.sum(axis=1) > 1].any(axis=0)
    strangers = [name for name, shares in zip(candidates.calls.samples, shares_any, strict=True) if not shares]
    if strangers and len(shares_any) > 1:
        candidates.calls.warnings.append(
            f"No mutation of {name_some(strangers)} is in another sample; check that all are from one cancer, "
            "and that one sample's SNVs and indels were not taken for two samples."
        )
