"""Histories in which one known clone gains or loses copies. They can be listed only once there are clones."""

from dataclasses import replace

import numpy as np

from orchard.clones import tuning
from orchard.clones.evidence import Evidence
from orchard.clones.histories import Course, Histories, HistoryList
from orchard.clones.model import Mixture
from orchard.clones.posterior import sum_histories
from orchard.model.arrays import Floats, Ints

MOST_CLONES = 30  # the most frequent, in which a change is looked for
TRUNK_MARGIN = 8  # in log likelihood; a mutation that fits the trunk this much worse proposes no event there
CELLS_AT_ONCE = 30_000  # segments x clones x samples


def with_events(evidence: Evidence, mixture: Mixture, among: Ints | None = None) -> Evidence:
    """With the events that are the likeliest history of some mutation `among` these, in its clone or in the trunk."""
    segments = evidence.segments
    if segments.omega_known:
        return evidence
    subclones = mixture.fractions[1:][(mixture.fractions[1:].max(axis=1) > 0.15) & (mixture.sizes[1:] > 1.5)]
    subclones = subclones[np.argsort(-subclones.sum(axis=1), kind="stable")[:MOST_CLONES]]
    searched = evidence if among is None else evidence.take(among)
    if not len(subclones) or not len(searched):
        return evidence
    found = [evidence.without_events]
    used, segment_of = np.unique(searched.segment_of, return_inverse=True)
    step = max(CELLS_AT_ONCE // subclones.size, 1)
    for start in range(0, len(used), step):
        own = used[start : start + step]
        rows = np.arange(*np.searchsorted(segment_of, [start, start + step]))
        usual = evidence.without_events.take(np.flatnonzero(np.isin(evidence.without_events.segment, own)))
        candidates = HistoryList(segments.take(own), [replace(usual, segment=np.searchsorted(own, usual.segment))])
        add_events(candidates, subclones, mixture.copy_error)
        part = replace(
            searched.take(rows),
            segments=candidates.segments,
            segment_of=segment_of[rows] - start,
            histories=candidates.finish(),
        )
        events = part.histories.take(useful_events(part, mixture))
        found.append(replace(events, segment=own[events.segment]))
    return replace(evidence, histories=Histories.joined(found))


def useful_events(evidence: Evidence, mixture: Mixture) -> Ints:
    free = sum_histories(evidence, mixture, details=True)
    in_trunk = sum_histories(evidence, mixture, np.zeros(len(evidence), np.int64), details=True)
    plausible = in_trunk.log_likelihoods > free.log_likelihoods - TRUNK_MARGIN
    likeliest = np.union1d(free.likeliest, in_trunk.likeliest[plausible])
    return likeliest[np.isin(evidence.histories.course[likeliest], (Course.HIDDEN_LOSS, Course.HIDDEN_GAIN))]


def add_events(found: HistoryList, subclones: Floats, copy_error: float) -> None:
    """A loss and a gain in each of these clones. Each is likely where the stated copy numbers show it."""
    segments = found.segments
    minor = np.where(np.isnan(segments.minor), 0, segments.minor)
    tracks = np.stack([segments.total - minor, minor, segments.total])
    noise = 0.06 if segments.rounded else copy_error**2 + 0.002
    rows = np.repeat(np.arange(len(segments)), len(subclones))
    known = segments.known[rows]
    for course, changes in ((Course.HIDDEN_LOSS, -subclones), (Course.HIDDEN_GAIN, subclones)):
        seen = np.rint(changes) if segments.rounded else changes
        before, after = unevenness(tracks)[..., None] + noise, unevenness(tracks[:, :, None] - seen) + noise
        shown = ((before / after).max(axis=0) ** min(max(changes.shape[1] / 2, 1), 2)).ravel()
        unseen = tuning.UNSEEN_LOSS_ODDS if course is Course.HIDDEN_LOSS else 1
        prior = tuning.EVENT_PRIOR / len(subclones) * np.where(known, shown.clip(*tuning.SHOWN_ODDS), unseen)
        shift = np.tile(changes, (len(segments), 1))
        total = np.maximum(segments.total[rows] + shift - known[:, None] * np.tile(seen, (len(segments), 1)), 0)
        # A clone that seems to fill most of a sample may fill it all.
        spread = (0.04 * shift) ** 2 + (shift < -0.7) * (1 + shift) ** 2
        found.add(course, 1, prior, prior, shift, spread, total=total, rows=rows)
        for number in (2, 3, 4):
            possible = known & (abs(tracks[:2] - number) < 0.7).any(axis=(0, 2))[rows]
            found.add(course, number, prior * possible, 0, shift, spread, total=total, rows=rows)


def unevenness(copies: Floats) -> Floats:
    """The mean squared distance, over the last axis, from one whole number."""
    result: Floats = ((copies - np.rint(copies.mean(axis=-1, keepdims=True))) ** 2).mean(axis=-1)
    return result
