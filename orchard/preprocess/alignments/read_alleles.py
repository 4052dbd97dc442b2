"""Decides whether one aligned read shows the reference or the variant."""

import math
from collections.abc import Callable
from itertools import pairwise
from typing import NamedTuple

import pysam

from orchard.preprocess.genome.sites import Site

# Aligners clip or misplace a gap near a read's end. Asking the same margin of both alleles keeps the VAF unbiased.
FLANK = 5
ALIGNED = (pysam.CMATCH, pysam.CEQUAL, pysam.CDIFF)

Reference = Callable[[int, int], str]  # the bases from start to end of the site's chromosome, counted from 0


class Block(NamedTuple):
    """A gapless stretch of an alignment, counted from 0."""

    start: int
    end: int
    read_start: int


class Observation(NamedTuple):
    is_variant: bool
    quality: float  # of the worst base of a substitution, or the mean around an indel


class ReferenceNeededError(Exception):
    """The read has "=" for the bases that match the reference, so the repeat around an indel cannot be seen."""


def observe(read: pysam.AlignedSegment, site: Site, reference: Reference | None = None) -> Observation | None:
    """None if the read shows a third allele, or does not reach far enough to tell."""
    bases, blocks, start = read.query_sequence, aligned_blocks(read), site.position - 1
    if not bases:
        return None
    if "=" in bases:
        bases = spelled_out(bases, blocks, site, reference)
    margin = 0 if len(site.ref) == len(site.alt) else FLANK
    reach = len(site.ref)
    if not (site.ref and site.alt) and (before := read_index(blocks, start - 1)) is not None:
        # In a repeat the two alleles read alike up to its end.
        repeat = repeat_length(bases[before + 1 :], site.ref or site.alt)
        if any(left.end <= start + repeat and right.start >= start for left, right in pairwise(blocks)):
            repeat += len(site.ref) - len(site.alt)
        reach = max(reach, repeat)
    first, last = read_index(blocks, start - margin), read_index(blocks, start + reach + margin - 1)
    if first is None or last is None:
        return None
    seen = bases[first + margin : last + 1 - margin]
    qualities = (read.query_qualities or ())[first : last + 1] or [math.inf]
    quality = sum(qualities) / len(qualities) if margin else min(qualities)
    growth = (last + 1 - first) - (reach + 2 * margin)
    if growth == len(site.alt) - len(site.ref) and is_variant_sequence(seen, site, blocks):
        return Observation(True, quality)
    return Observation(False, quality) if growth == 0 and seen.startswith(site.ref) else None


def spelled_out(bases: str, blocks: list[Block], site: Site, reference: Reference | None) -> str:
    """The read with the reference's base for each "=" that matters, as `samtools calmd -e` writes them."""
    if len(site.ref) == len(site.alt) or not blocks:
        first, known = site.position - 1, site.ref
    elif reference is not None:
        first, known = blocks[0].start, reference(blocks[0].start, blocks[-1].end)
    else:
        raise ReferenceNeededError
    letters = list(bases)
    for position, base in enumerate(known, first):
        if (index := read_index(blocks, position)) is not None and letters[index : index + 1] == ["="]:
            letters[index] = base
    return "".join(letters)


def is_variant_sequence(seen: str, site: Site, blocks: list[Block]) -> bool:
    if site.alt:
        return seen.startswith(site.alt)
    # A deletion of the same length nearby is another mutation, unless it is this one shifted along a repeat.
    start = site.position - 1
    return any(
        right.start - left.end == len(site.ref) and 0 <= left.end - start <= repeat_length(seen, site.ref)
        for left, right in pairwise(blocks)
    )


def aligned_blocks(read: pysam.AlignedSegment) -> list[Block]:
    blocks: list[Block] = []
    position, index = read.reference_start, 0
    for operation, length in read.cigartuples or ():
        if operation in ALIGNED:
            block = Block(position, position + length, index)
            if blocks and blocks[-1].end == position and blocks[-1].read_start + position - blocks[-1].start == index:
                block = blocks.pop()._replace(end=block.end)
            blocks.append(block)
        position += length if operation in (*ALIGNED, pysam.CDEL, pysam.CREF_SKIP) else 0
        index += length if operation in (*ALIGNED, pysam.CINS, pysam.CSOFT_CLIP) else 0
    return blocks


def read_index(blocks: list[Block], position: int) -> int | None:
    return next(
        (block.read_start + position - block.start for block in blocks if block.start <= position < block.end), None
    )


def repeat_length(bases: str, unit: str) -> int:
    """How many of the first bases go on repeating the unit."""
    return next((index for index, base in enumerate(bases) if base != unit[index % len(unit)]), len(bases))
