"""The histories that a segment's copy numbers leave open to its mutations, with their priors."""

from dataclasses import dataclass, field

import numpy as np

from orchard.clones import priors
from orchard.clones.cells import padded
from orchard.clones.segments import Segments
from orchard.core.sampler_types import HistoryTable, Kind
from orchard.model.arrays import Bools, Floats, Ints

WHOLE = 0.12  # a copy number this near a whole number may be that number
GONE, GONE_DEVIATIONS = 0.005, 2  # a haplotype with fewer copies, beyond so much of their noise, is in no cell
LISTED_COPIES = 6  # every multiplicity up to this is a history; higher ones lie on a geometric grid
BORROWED_VARIANCE = 0.2  # of a copy number taken from other samples


@dataclass(frozen=True, eq=False)
class Histories:
    """One row per history, in the order of their segments. Arrays over samples are in copies per cancer cell."""

    segment: Ints
    multiplicity: Floats
    kind: Ints
    priors: Floats  # histories x (in the trunk, in a subclone)
    shift: Floats  # of the mutant copies from multiplicity x CCF
    spread: Floats  # the variance of the shift that would remain if the copy numbers were exact
    error_in_shift: Floats  # one per history: how much of an error in the copy number goes into the shift
    total: Floats
    total_spread: Floats
    error_in_total: Floats
    site_error: Floats
    is_gone: Floats  # 1 where no cell has the haplotype, so that the mutation is absent whatever its clone's CCF

    @classmethod
    def joined(cls, parts: list["Histories"]) -> "Histories":
        whole = cls(*(np.concatenate(column) for column in zip(*(vars(part).values() for part in parts), strict=True)))
        return whole.take(np.lexsort((whole.kind, whole.segment)))

    def take(self, rows: Ints) -> "Histories":
        return Histories(*(values[rows] for values in vars(self).values()))

    def table(self, segments: Segments, sizes: Ints, is_local: Bools) -> HistoryTable:
        starts = np.searchsorted(self.segment, np.arange(len(segments) + 1))
        is_regular = (self.kind == Kind.REGULAR)[:, None]
        by_class = np.repeat(self.priors, 4, axis=1)
        several = (self.multiplicity > 1)[:, None]
        by_class = by_class * np.where(several & is_regular, priors.SEVERAL_ODDS, 1)
        by_class *= np.where((self.shift.max(axis=1, keepdims=True) > 2 * WHOLE) & is_regular, priors.GAINED_ODDS, 1)
        by_class = np.where(
            is_regular,
            by_class / np.add.reduceat(np.where(is_regular, by_class, 0), starts[:-1])[self.segment],
            by_class,
        )
        noise = np.where(segments.known, 0.06 if segments.rounded else 0.002, 10)
        if segments.omega_known:
            noise[:] = 0
        varies = np.ptp(segments.total, axis=1) + np.ptp(np.nan_to_num(segments.minor), axis=1) > 3 * WHOLE
        odds = np.where(segments.known, np.where(varies, priors.UNSTABLE_EVENT_ODDS, 1), priors.UNSEEN_EVENT_ODDS)
        urn = np.where(is_local, priors.URN + priors.URN_SHARE * sizes, 1e6)
        minor = np.where(np.isnan(segments.minor), 0, segments.minor)
        major = np.where(segments.stated, segments.major, np.maximum(segments.major, 2))
        if segments.omega_known:
            major = minor = np.ones_like(major)
        return HistoryTable(
            starts,
            np.stack([segments.normal, urn, odds, noise], axis=1).astype(np.float32),
            padded(np.stack([major, minor], axis=1)),
            self.kind,
            np.stack(
                [self.multiplicity, self.error_in_shift**2, 2 * self.error_in_total**2, self.site_error], axis=1
            ).astype(np.float32),
            by_class.astype(np.float32),
            padded(np.stack([self.shift, self.spread, self.total, self.total_spread, self.is_gone], axis=1)),
        )


@dataclass
class HistoryList:
    """Gathers histories, one for each segment at a time."""

    segments: Segments
    parts: list[Histories] = field(default_factory=list)

    def add(
        self,
        kind: Kind,
        multiplicity: Floats | float,
        in_trunk: Floats | float,
        in_subclone: Floats | float,
        shift: Floats | float = 0.0,
        spread: Floats | float = 0.0,
        error_in_shift: Floats | float = 0.0,
        total: Floats | float | None = None,
        total_spread: Floats | float = 0.0,
        error_in_total: Floats | float = 1.0,
        site_error: float = 0.0,
        is_gone: Bools | float = 0.0,
    ) -> None:
        """Arrays follow the segments. Where both priors are 0 there is no history."""
        segments = self.segments
        priors = np.empty((len(segments), 2))
        priors[:, 0], priors[:, 1] = in_trunk, in_subclone
        kept = np.flatnonzero(priors.any(axis=1))
        if not len(kept):
            return
        blank = np.zeros((len(kept), segments.total.shape[1]))

        def each(values: Floats | float) -> Floats:
            return values[kept] if isinstance(values, np.ndarray) else np.full(len(kept), float(values))

        def cells(values: Floats | Bools | float) -> Floats:
            return blank + (values[kept].reshape(len(kept), -1) if isinstance(values, np.ndarray) else values)

        borrowed = BORROWED_VARIANCE * (segments.known[kept, None] & ~segments.stated[kept])
        self.parts.append(
            Histories(
                kept,
                each(multiplicity),
                np.full(len(kept), kind),
                priors[kept],
                cells(shift),
                cells(spread) + borrowed * each(error_in_shift)[:, None] ** 2,
                each(error_in_shift),
                segments.total[kept] if total is None else cells(total),
                cells(total_spread) + borrowed,
                each(error_in_total) * segments.known[kept],
                each(site_error),
                cells(is_gone),
            )
        )

    def finish(self) -> Histories:
        return Histories.joined(self.parts)


def list_histories(segments: Segments) -> Histories:
    """Those that need no clones to be known."""
    found = HistoryList(segments)
    for site_error, prior in priors.SITE_ERRORS.items():
        found.add(Kind.NOISY_SITE, 1, prior, prior, error_in_total=1 - segments.omega_known, site_error=site_error)
    for factor, prior in priors.SITE_BIASES.items():
        found.add(Kind.NOISY_SITE, factor, prior, prior, error_in_total=1 - segments.omega_known)
    if segments.omega_known:
        found.add(Kind.REGULAR, 1, 1, 1, error_in_total=0)
        for factor, prior in priors.WRONG_OMEGAS.items():
            found.add(Kind.MISCALLED, factor, prior, prior, error_in_total=0)
        return found.finish()
    tracks = [(copies, weight, whole_numbers(copies)) for copies, weight in haplotype_tracks(segments)]
    add_undisturbed(found, tracks)
    for copies, weight, numbers in tracks:
        add_following(found, copies, np.where(segments.known, weight, 0), numbers)
    add_miscalled(found)
    unknown = ~segments.known & (segments.normal == 2)
    for ploidy, states in priors.UNSEEN_STATES.items():
        applies = np.where(unknown & (segments.total[:, 0] == ploidy), 1.0, 0)
        for total, multiplicity, in_trunk, in_subclone in states:
            found.add(Kind.UNSEEN, multiplicity, in_trunk * applies, in_subclone * applies, total=total)
    return found.finish()


Track = tuple[Floats, Floats]  # a haplotype's possible copies, segments x samples, and each segment's weight for it


def haplotype_tracks(segments: Segments) -> list[Track]:
    """Major and minor; and the total less a constant allele, which finds a haplotype that changes sides."""
    total = segments.total
    phased = ~np.isnan(segments.minor[:, 0])
    # Without alleles, the likeliest split is the most even one. Two copies are nearly always one of each.
    even = np.floor(total.min(axis=1, keepdims=True) / 2 + WHOLE) * np.ones_like(total)
    minor = np.where(phased[:, None], segments.minor, np.minimum(even, total / 2))
    major = total - minor
    tracks = [(major, np.full(len(total), 0.5)), (minor, np.full(len(total), 0.5))]
    for constant in (0, 1, 2):
        near_minor, near_major = abs(minor - constant) < 2 * WHOLE, abs(major - constant) < 2 * WHOLE
        crosses = phased & (near_minor | near_major).all(axis=1) & ~near_minor.all(axis=1) & ~near_major.all(axis=1)
        possible = ~phased & segments.known & (total.min(axis=1) > constant - WHOLE) & ~near_minor.all(axis=1)
        possible &= total.max(axis=1) > 2 * constant + WHOLE
        weight = np.select([crosses, possible], [0.5, 0.1])
        if weight.any():
            tracks.append((np.maximum(total - constant, 0), weight))
            tracks.append((np.full_like(total, constant), np.where(crosses, weight, 0)))
    return tracks


def whole_numbers(copies: Floats) -> list[tuple[Floats, Floats]]:
    """The whole numbers of copies that a haplotype may have had in the trunk, each with its chance."""
    lowest = np.maximum(np.floor(copies.min(axis=1) + WHOLE), 1)
    highest = np.maximum(np.ceil(copies.max(axis=1) - WHOLE), lowest)
    options = [lowest, np.minimum(lowest + 1, highest), np.maximum(np.rint(np.median(copies, axis=1)), lowest + 2)]
    options[2] = np.minimum(options[2], highest)
    weights = np.array([1 / (0.3 + abs(copies - number[:, None]).mean(axis=1)) for number in options])
    weights[1:][np.diff(options, axis=0) <= 0] = 0
    return list(zip(options, weights / weights.sum(axis=0), strict=True))


def add_undisturbed(found: HistoryList, tracks: list[tuple[Floats, Floats, list[Track]]]) -> None:
    """A mutation that came before its haplotype's gains is on all its copies, and one that came after on one."""
    segments = found.segments
    listed = np.zeros((len(segments), LISTED_COPIES + 1))  # by multiplicity
    most = np.ones(len(segments))
    for copies, weight, numbers in tracks:
        for number, chance in numbers:
            steady = abs(copies - number[:, None]).max(axis=1) < 2 * WHOLE
            exists = copies.max(axis=1) > WHOLE
            share = np.where(exists, weight * chance, 0)
            # A mutation outlasts changes to its haplotype only if that has other copies.
            listed[:, 1] += share * np.where(number > 1, 0.5 * np.where(steady, 1, 0.5), np.where(steady, 1, 0.05))
            listed[np.arange(len(number)), np.minimum(number, LISTED_COPIES).astype(int)] += (
                np.where(number > 1, share, 0) * 0.45 * np.where(steady, 1, 0.05)
            )
            for between in range(2, LISTED_COPIES + 1):
                listed[:, between] += np.where(between < number, share, 0) * (0.15 if between == 2 else 0.05)
            most = np.maximum(most, np.where(share > 0, number, 0))
    listed[:, 1] += 0.01
    found.add(Kind.REGULAR, 1, listed[:, 1], 1)
    for multiplicity in range(2, LISTED_COPIES + 1):
        is_gained = segments.known & (segments.major.max(axis=1) > multiplicity - 1 + WHOLE)
        in_subclone = priors.SEVERAL_IN_SUBCLONE * np.where(is_gained, priors.FURTHER_COPY ** (multiplicity - 2), 0)
        found.add(Kind.REGULAR, multiplicity, listed[:, multiplicity], in_subclone, error_in_shift=1)
    amplified = float(LISTED_COPIES)
    while (possible := np.where(most > amplified, 1.0, 0)).any():
        amplified = round(amplified * 1.3)
        spread = (0.12 * amplified) ** 2
        found.add(Kind.REGULAR, np.minimum(most, amplified), 0.1 * possible, 0.001 * possible, spread=spread)


def add_following(found: HistoryList, copies: Floats, weight: Floats, numbers: list[Track]) -> None:
    """The mutant copies change by the haplotype's change, or by their share of it."""
    noise = found.segments.noise
    is_gone = copies < GONE + GONE_DEVIATIONS * noise
    for place, (number, chance) in enumerate(numbers):
        change = copies - number[:, None]
        share = np.where(abs(change).max(axis=1) > WHOLE, weight * chance, 0)
        if not share.any():
            continue
        share = np.where(is_gone.all(axis=1), 0, share)  # or no cell has a copy to carry the mutation
        several, one = np.where(number > 1, share, 0), 1 / number
        scatter = (0.3 * change) ** 2 + 0.01 * abs(change).max(axis=1, keepdims=True) ** 2
        on_one = share * np.where(number > 1, 0.2 * one, 0.9)
        found.add(Kind.REGULAR, 1, on_one, 0.4 * share * one, change, noise**2, 1, is_gone=is_gone)
        found.add(Kind.REGULAR, number, 0.45 * several, 0.01 * several, change, noise**2, 1, is_gone=is_gone)
        found.add(Kind.REGULAR, 1, 0.05 * several, 0.05 * several, change * one[:, None], 0, one)
        found.add(Kind.REGULAR, 1, 0.1 * share, 0.1 * share, change * np.minimum(one, 0.7)[:, None], scatter * 2, one)
        if not place:
            found.add(Kind.REGULAR, number, 0.05 * several, 0, change * 0.8, scatter * 2, 1)


def add_miscalled(found: HistoryList) -> None:
    segments = found.segments
    major = segments.major
    most = np.maximum(np.rint(np.median(major, axis=1)), 1)
    # With no copies stated in some sample, reads there show that the statement is wrong.
    total = np.maximum(segments.total, 1)
    prior = 0.5
    if_gained: Floats = np.where(most > 1, prior, 0)
    found.add(Kind.MISCALLED, 1, prior, prior, spread=0.3**2, total=total)
    found.add(Kind.MISCALLED, most + 1, prior / 2, 0, spread=(0.25 * (most + 1)) ** 2, total=total)
    middle = (np.maximum(major, 1) + 0.5) / 2
    least = np.maximum(middle.min(axis=1), 1)
    found.add(
        Kind.MISCALLED, least, if_gained, 0, np.maximum(middle - least[:, None], 0), (0.6 * middle) ** 2, total=total
    )
    found.add(Kind.MISCALLED, most, if_gained, 0, spread=(0.25 * most) ** 2, total=total)
