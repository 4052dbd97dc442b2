"""Hands each segment's copies, and the mutations on them, down the clone tree."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from orchard.model.arrays import Bools, Floats, Ints
from orchard.simulate.events import Event, sources_after
from orchard.simulate.genome import N_SEGMENTS


@dataclass(frozen=True, eq=False)
class Inheritance:
    haplotype_copies: Ints  # 2 x segments x clones
    mutant_copies: Floats  # mutations x samples: the mean per cancer cell
    multiplicity: Ints  # per mutation, in the clone in which it arose
    lost_in: Ints  # the first clone to lose every copy, or 0


def inherit(
    parents: Ints, shares: Floats, events: Sequence[Event], clones: Ints, segments: Ints, rng: np.random.Generator
) -> Inheritance:
    """`shares` is clones x samples, of the cancer cells; `clones` and `segments` give each mutation's origin.

    Parents must precede their children.
    """
    on_branch: dict[tuple[int, int], list[Event]] = {}
    for event in events:
        for segment in event.segments:
            on_branch.setdefault((segment, event.clone), []).append(event)
    result = Inheritance(
        np.zeros((2, N_SEGMENTS, len(parents)), dtype=np.int64),
        np.zeros((len(clones), shares.shape[1])),
        np.zeros_like(clones),
        np.zeros_like(clones),
    )
    for segment in range(N_SEGMENTS):
        rows = np.flatnonzero(segments == segment)
        origins = clones[rows]
        # Per node, root first: each copy's haplotype, and which mutations it carries (copies x mutations).
        haplotypes, carried = [np.arange(2)], [np.zeros((2, len(rows)), dtype=bool)]
        for clone, parent in enumerate(parents.tolist(), 1):
            branch = on_branch.get((segment, clone), [])
            ancestors = trace_copies(branch, len(haplotypes[parent]))
            haplotypes.append(haplotypes[parent][ancestors[0]])
            carried.append(carried[parent][ancestors[0]])
            if (own := origins == clone).any():
                carried[clone][:, own] = mutate(ancestors, [event.time for event in branch], int(own.sum()), rng)
            result.haplotype_copies[:, segment, clone - 1] = np.bincount(haplotypes[clone], minlength=2)
        counts = np.array([copies.sum(axis=0) for copies in carried])  # nodes x mutations
        lost = (counts[1:] == 0) & (counts[parents] > 0)
        result.mutant_copies[rows] = counts[1:].T @ shares
        result.multiplicity[rows] = counts[origins, np.arange(len(rows))]
        result.lost_in[rows] = np.where(lost.any(axis=0), lost.argmax(axis=0) + 1, 0)
    return result


def trace_copies(events: Sequence[Event], n_copies: int) -> Ints:
    """Entry [i, c] is the copy, after i of a branch's events, from which the clone's copy c descends."""
    ancestors = np.arange(n_copies)[None]
    for event in events:
        sources = sources_after(event, ancestors.shape[1])
        ancestors = np.vstack([ancestors[:, sources], np.arange(len(sources))])
    return ancestors


def mutate(ancestors: Ints, times: Sequence[float], count: int, rng: np.random.Generator) -> Bools:
    """Copies x new mutations. Every copy mutates at one rate, but only those that leave descendants are seen."""
    durations = np.diff([0, *times, 1])
    carriers = [(row == np.unique(row)[:, None]) for row in ancestors]  # per stretch between events
    weights = np.repeat(durations, list(map(len, carriers)))
    drawn: Bools = np.vstack(carriers)[rng.choice(len(weights), count, p=weights / weights.sum())]
    return drawn.T
