"""What a simulation gives: a user's input, and the truth."""

from dataclasses import dataclass

from orchard.model.arrays import Bools, Floats, Ints
from orchard.model.copies import CopyNumbers
from orchard.model.params import Params
from orchard.model.reads import Reads
from orchard.simulate.genome import Genome
from orchard.simulate.options import Fault, GarbageKind

UNSEEN_CLONE = -1  # a clone none of whose mutations was called, and which the true tree therefore lacks


@dataclass(frozen=True, eq=False)
class SolidTruth:
    """How a solid tumour grew. Mutations are in the order of `Patient.reads`, and clones count from 1."""

    parents: Ints
    ccf: Floats  # clones x samples; 0 in a sample without cancer
    clone: Ints  # 0 for a mutation of no clone
    kind: tuple[str, ...]  # "" for a clone's mutation, or else its Fault or GarbageKind
    multiplicity: Ints  # mutant copies in a cell of the clone in which it arose; 0 for no clone
    lost_in: Ints  # the first clone to lose every mutant copy: 0 for none, or UNSEEN_CLONE
    vaf: Floats  # mutations x samples: expected, before sequencing errors
    copies: CopyNumbers  # the exact means, whatever was reported
    doubled_in: int  # the clone whose genome doubled: 0 for none, or UNSEEN_CLONE
    assayed: Bools  # mutations x samples


@dataclass(frozen=True, eq=False)
class Patient:
    """`reads`, `params`, `segment_copies` and `panel` are what a user would have; the rest is the truth."""

    reads: Reads
    params: Params
    truth: Params
    garbage_kinds: tuple[GarbageKind | Fault, ...]  # one for each of `truth.garbage`
    purity: tuple[float, ...]  # each sample's share of cancer cells, whether given or drawn
    genome: Genome  # that of the first clone
    solid: SolidTruth | None = None
    segment_copies: CopyNumbers | None = None  # of a solid tumour, as reported: one row per segment of `genome`
    panel: tuple[tuple[str, int, int], ...] = ()  # the last sample's regions: chromosome, first and last position
