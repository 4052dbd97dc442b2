"""The warnings that a set of clones is owed. Each says what was seen and what to do."""

import math

import numpy as np

from orchard.checks import shared_artefacts
from orchard.checks.formalin import suspect_clones
from orchard.clones.clones import Clones
from orchard.model.arrays import Bools, Floats, Ints
from orchard.model.errors import name_some
from orchard.model.observation import ObservationModel
from orchard.model.posterior import OUTSIDE
from orchard.model.reads import Reads

MANY_FLAGGED = 0.1  # of the mutations
FEW_SHARED = 0.03  # of a sample's mutations, or at most two
LEAST_OWN = 15
ON_ONE_CHROMOSOME = 0.5  # of a clone's mutations
CHANCE = 1e-4
UNSTABLE_NOISE = 0.16  # of bias and scatter together. Leukaemias reach about 0.11
NEAR_HALF, LARGE_CLONE = 0.12, 0.1  # in CCF, and of the mutations


def of_purity(samples: tuple[str, ...], given: Floats, found: Floats, far: Bools, is_used: bool) -> list[str]:
    if not far.any():
        return []
    values = ", ".join(
        f"{samples[sample]!r} ({found[sample]:.2g}, not {given[sample]:.2g})" for sample in np.flatnonzero(far)[:10]
    )
    used = "The purity that the trunk implies was used" if is_used else "CCFs are shares of the given purity"
    return [f"The trunk lies far from the given purity in {values}. {used}; check the purity and the copy number."]


def of_estimated_purity(samples: tuple[str, ...], purity: Floats, estimated: Bools) -> str:
    values = ", ".join(f"{samples[sample]} {purity[sample]:.2g}" for sample in np.flatnonzero(estimated)[:20])
    return f"No purity was given, so it was estimated from the trunk: {values}. Give --purity if you know it."


def of_unrelated_samples(reads: Reads, rows: Ints) -> list[str]:
    present = (reads.variant[rows] >= 2) & (reads.variant[rows] > 0.01 * reads.total[rows])
    own, shared = present.sum(axis=0), present[present.sum(axis=1) > 1].sum(axis=0)
    lone = (own >= LEAST_OWN) & (shared <= np.maximum(FEW_SHARED * own, 2)) & (np.count_nonzero(own >= LEAST_OWN) > 1)
    if not lone.any():
        return []
    counts = ", ".join(
        f"{reads.samples[sample]!r} ({shared[sample]:,} of {own[sample]:,})" for sample in np.flatnonzero(lone)[:10]
    )
    return [
        f"Almost none of the mutations of {counts} are in another sample. These may be independent cancers, or samples "
        "may have been swapped; check that all are from one patient."
    ]


def of_founders(parents: Ints) -> list[str]:
    founders = np.flatnonzero(parents == 0) + 1
    if len(founders) < 2:
        return []
    return [
        f"The reads show {len(founders)} independent cancers, founded by clones {', '.join(map(str, founders[:10]))}. "
        "If they must be one cancer, check that no trunk mutations were filtered out, or give --force-monoprimary."
    ]


def of_chromosomes(reads: Reads, rows: Ints, clones: Clones) -> list[str]:
    """A true clone's mutations are spread over the genome like the others."""
    chromosome = reads.loci.chromosome[rows]
    placed = clones.placed
    placed = placed[chromosome[placed] >= 0]
    if not len(placed):
        return []
    table = np.zeros((len(clones.parents) + 1, len(reads.loci.chromosome_names)), np.int64)
    np.add.at(table, (clones.nodes[placed], chromosome[placed]), 1)
    found = []
    for clone, counts in enumerate(table):
        size, most = int(counts.sum()), int(counts.max())
        if most < 4 or most <= ON_ONE_CHROMOSOME * size:
            continue
        usual = (table[:, counts.argmax()].sum() - most + 1) / (len(placed) - size + 2)
        chance = math.lgamma(size + 1) - math.lgamma(most + 1) - math.lgamma(size - most + 1) + most * math.log(usual)
        if usual < ON_ONE_CHROMOSOME / 2 and chance + (size - most) * math.log1p(-usual) < math.log(CHANCE):
            found.append(
                f"{most:,} of the {size:,} mutations of clone {clone} lie on chromosome "
                f"{reads.loci.chromosome_names[counts.argmax()]}. It may be a missed copy-number change or a mapping "
                "artefact, not a clone; check the segments and the reads there."
            )
    return found


def of_shared_artefacts(reads: Reads, rows: Ints, clones: Clones) -> list[str]:
    found = [
        f"The mutations of clone {clone} have about the same low VAF in every sample, as mapping artefacts do. It may "
        "be no clone; check them against a panel of normals."
        for clone in shared_artefacts.doubtful_clones(reads, rows, clones)
    ]
    if flagged := sorted(place for place, reason in clones.flags.items() if reason == shared_artefacts.REASON):
        found.append(
            f"{len(flagged):,} variants have the same low VAF in every sample, as mapping artefacts do, and were "
            f"flagged and left out of the tree: {labelled(reads, rows[flagged])}. A small clone that is evenly mixed "
            "through all samples would look the same; check them against a panel of normals."
        )
    return found


def of_doubling(reads: Reads, clones: Clones, given: Floats) -> list[str]:
    """Without copy number, one copy of four passes for a CCF of 1/2, or of 1 / (1 + purity) if that is given."""
    observation = clones.observation
    if observation is None or reads.copies is None or not np.isnan(reads.copies.total).all():
        return []
    if observation.ploidy > 2:
        return [
            "The VAFs fit a doubled genome far better than a diploid one, so four copies were assumed, and many trunk "
            "mutations are on two of them. Give --segments if you have them."
        ]
    has_cancer, sizes = observation.purity > 0, clones.sizes
    gaps = clones.phi[1:] / np.maximum(observation.purity, 1e-9) - np.where(np.isnan(given), 0.5, 1 / (1 + given))
    is_like = (abs(gaps[:, has_cancer]) < NEAR_HALF).all(axis=1) & has_cancer.any() & (clones.parents > 0)
    return [
        f"Clone {clone} has, in every sample, the VAF of trunk mutations that came after a genome doubling. If the "
        "genome did double, it is part of the trunk. Give --segments to settle that."
        for clone in np.flatnonzero(is_like & (sizes >= max(LARGE_CLONE * sizes.sum(), LEAST_OWN))) + 1
    ]


def of_unseen_copy_numbers(reads: Reads, observation: ObservationModel) -> list[str]:
    noise = math.sqrt(observation.bias + observation.scatter)
    if noise < UNSTABLE_NOISE or reads.copies is None or not np.isnan(reads.copies.total).all():
        return []
    return [
        f"The VAFs within a clone differ by about {noise:.0%} beyond chance, as when many copy numbers are changed, "
        "and none were given. Mutations that a subclone lost then form false clones, so the tree may be wrong "
        "however high its support. Give --segments."
    ]


def of_formalin(reads: Reads, rows: Ints, clones: Clones, purity: Floats) -> list[str]:
    placed = clones.placed
    fractions = clones.phi / np.maximum(purity, 1e-9) * (purity > 0)
    suspects, share, usual = suspect_clones(reads, rows[placed], clones.nodes[placed], fractions)
    if not len(suspects):
        return []
    places = ", ".join(f"clone {node} ({reads.samples[fractions[node].argmax()]!r})" for node in suspects[:20])
    return [
        f"Formalin (FFPE) damage would explain {places}: mainly in one sample, and {share:.0%} C>T against {usual:.0%} "
        "in the shared clones. True clones could look the same, so they were kept. If the samples were fixed in "
        "formalin, filter their calls for orientation bias, and trust no driver in those clones."
    ]


def of_misfit_clusters(reads: Reads, rows: Ints, clones: Clones) -> list[str]:
    posterior = clones.posterior
    assert posterior is not None
    nodes = clones.nodes[np.searchsorted(rows, reads.rows(posterior.ids))]
    stands_for = posterior.representatives(nodes, len(clones.parents))[:, 1:]
    misfits = (
        np.flatnonzero((np.take_along_axis(posterior.parents, stands_for - 1, 1) == OUTSIDE).mean(axis=0) > 0.5) + 1
    )
    return [
        f"The given cluster that is clone {clone} ({labelled(reads, rows[clones.nodes == clone])}) has no place in "
        "any tree with the others: its CCFs break the sum rule. CCFs were bent to make it fit, and its place has no "
        "support. Check its mutations and their copy numbers, or leave out the given clusters."
        for clone in misfits[:20]
    ]


def of_flagged(n_flagged: int, n_mutations: int) -> list[str]:
    if n_flagged <= max(MANY_FLAGGED * n_mutations, 1):
        return []
    return [
        f"{n_flagged:,} of {n_mutations:,} mutations fit no clone, and were flagged and left out of the tree; "
        "check the calls, copy numbers and purities. mutations.tsv gives the reason for each."
    ]


def of_panels(samples: tuple[str, ...], assayed: Floats) -> list[str]:
    return [
        f"{samples[sample]!r} seems to have been sequenced on a panel: it has calls at about "
        f"{assayed[sample]:.0%} of the sites where it should. Its other sites were taken as unknown. "
        "Give its regions with --regions SAMPLE=BED."
        for sample in np.flatnonzero(assayed < 0.9)
    ]


def of_undetected(samples: tuple[str, ...], undetected: Bools, limit: Floats) -> list[str]:
    return [
        f"No cancer was detected in {samples[sample]!r} beyond sequencing errors; a purity of about "
        f"{limit[sample]:.2g} would have been. It has no CCFs. If it does have cancer cells, give its --purity."
        for sample in np.flatnonzero(undetected)
    ]


def of_germline(reads: Reads, flagged: Ints, doubtful: Ints, has_purity: bool) -> str:
    remedy = "check the purity" if has_purity else "give --purity; for samples without normal cells, give 1"
    kept = f" {len(doubtful):,} more may be germline but were kept: {labelled(reads, doubtful)}." * bool(len(doubtful))
    return (
        f"{len(flagged):,} variants look germline: their VAFs do not fall with the purity, so they are in the normal "
        f"cells too. They were flagged and left out of the tree. If they are somatic, {remedy}.{kept}"
    )


def of_shared_by_chance(reads: Reads, rows: Ints) -> str:
    return (
        f"The cancers share only {labelled(reads, rows)}, which probably arose in each, as hotspots do. It was flagged "
        "and is in no clone. To keep it as a trunk, give --force-monoprimary."
    )


def labelled(reads: Reads, rows: Ints) -> str:
    """The first few mutations, each with its gene."""
    columns = [column for column in (reads.genes, reads.names or reads.ids) if column]
    return name_some([" ".join(filter(None, (column[row] for column in columns))) for row in rows])
