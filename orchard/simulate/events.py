"""The gains, losses and doublings on each branch of a clone tree."""

from dataclasses import dataclass
from enum import Enum, auto

import numpy as np

from orchard.model.arrays import Ints
from orchard.simulate.genome import N_SEGMENTS, SEGMENTS_PER_CHROMOSOME
from orchard.simulate.options import Doubling, SimulationOptions

SPANS = (1, SEGMENTS_PER_CHROMOSOME // 2, SEGMENTS_PER_CHROMOSOME)  # a part of an arm, an arm or a chromosome
AMPLIFIED_COPIES = (6, 30)  # added by an amplification
DOUBLING_TIMES = (0.3, 0.9)


class Change(Enum):
    GAIN = auto()
    LOSS = auto()
    REPLACEMENT = auto()  # of one copy by another, as in a copy-neutral loss of heterozygosity
    DOUBLING = auto()


# The chances of a gain, a loss and a replacement. A doubled genome sheds copies.
CHANCES = {False: (0.42, 0.42, 0.16), True: (0.25, 0.65, 0.1)}


@dataclass(frozen=True)
class Event:
    """`target` picks a copy by its place among a segment's copies, so that like segments are changed alike."""

    clone: int
    time: float  # along the branch above the clone, from 0 to 1
    segments: range
    change: Change
    target: float = 0.0  # from 0 to 1
    gained: int = 1


def draw_events(parents: Ints, options: SimulationOptions, rng: np.random.Generator) -> list[Event]:
    """In the order of time within each branch."""
    founders, subclones = np.flatnonzero(parents == 0) + 1, np.flatnonzero(parents) + 1
    events = []
    doubled_since = np.full(len(parents) + 1, np.inf)  # per branch, in its own time
    if options.doubling != Doubling.NONE:
        clone = int(founders[0] if options.doubling == Doubling.TRUNK else rng.choice(subclones))
        doubled_since[clone] = rng.uniform(*DOUBLING_TIMES)
        events.append(Event(clone, doubled_since[clone], range(N_SEGMENTS), Change.DOUBLING))
        for child, parent in enumerate(parents.tolist(), 1):
            if doubled_since[parent] < np.inf:
                doubled_since[child] = 0

    def alter(clones: Ints, share: float) -> None:
        struck: set[int] = set()
        while len(clones) and len(struck) < share * N_SEGMENTS:
            clone, time, span = int(rng.choice(clones)), rng.random(), int(rng.choice(SPANS))
            start = span * int(rng.integers(N_SEGMENTS // span))
            change = list(Change)[rng.choice(3, p=CHANCES[bool(time > doubled_since[clone])])]
            events.append(Event(clone, time, range(start, start + span), change, rng.random()))
            struck.update(events[-1].segments)

    for founder in founders.tolist():
        alter(np.array([founder]), options.copy_number)
    alter(subclones, options.subclonal_copy_number)
    for start in rng.choice(N_SEGMENTS, options.amplifications, replace=False).tolist():
        gained = int(rng.integers(*AMPLIFIED_COPIES, endpoint=True))
        events.append(Event(int(founders[0]), rng.random(), range(start, start + 1), Change.GAIN, rng.random(), gained))
    return sorted(events, key=lambda event: event.time)


def sources_after(event: Event, n_copies: int) -> Ints:
    """For each copy of a segment after the event, the copy before it that it came from. The last is never lost."""
    counts = np.ones(n_copies, dtype=np.int64)
    target = int(event.target * n_copies)
    match event.change:
        case Change.DOUBLING:
            counts *= 2
        case Change.GAIN:
            counts[target] += event.gained
        case Change.LOSS:
            counts[target] = n_copies == 1
        case Change.REPLACEMENT:  # copies stay sorted by haplotype, so half way round is mostly the other one
            counts[target] = 0
            counts[(target + n_copies // 2) % n_copies] += 1
    return np.repeat(np.arange(n_copies), counts)
