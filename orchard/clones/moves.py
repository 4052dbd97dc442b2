"""Ways to change the number of clones in a mixture."""

import math
from dataclasses import replace

import numpy as np

from orchard.clones import tuning
from orchard.clones.model import MULTIPLE, OWN_LOG_ODDS_VARIANCE, Mixture
from orchard.clones.posterior import PRIOR_EXPOSURE, Posterior, fit_mixture, sum_histories
from orchard.clones.prior import squared_distances
from orchard.clones.start import with_groups
from orchard.model.arrays import Bools, Floats, Ints

FORCED = 1e9  # added to the gain of a move that must be made
POWER_ROUNDS = 6
SPLIT_ROUNDS = 5
MAX_NEW_CLONES = 40  # made of outliers, at one time


class Removals:
    """Ways to do with one clone fewer, and by how much each alone would improve the score.

    A clone is merged with a close one, or dissolved: its mutations go to whichever clones and histories fit next best.
    """

    def __init__(self, posterior: Posterior, caution: float = 1.0) -> None:
        self.posterior = posterior
        mixture, n_clones = posterior.mixture, posterior.n_clones
        sizes = np.maximum(mixture.sizes, 0.1)
        kept, gone = close_pairs(mixture)
        merged = pooled(mixture, kept, gone)
        if mixture.has_trunk:
            single, double = doubled_pairs(mixture)
            merged = pooled(merged, single, double, doubled=True)
            kept, gone = np.r_[kept, single], np.r_[gone, double]
        shares = sum_histories(posterior.evidence, merged, n_probes=len(kept), margin=tuning.FAR_MARGIN).shares
        probed, shares = shares[:, n_clones:-1], np.delete(shares, np.s_[n_clones:-1], axis=1)
        # Each mutation's likelihood after a move, as a multiple of that before.
        apart = np.ones((n_clones + 1, len(kept)))
        apart[kept, np.arange(len(kept))] = apart[gone, np.arange(len(kept))] = 0
        after_merge = shares @ apart + probed
        self.merged = merged.take(np.arange(n_clones, len(merged)))

        others = 1 - np.eye(n_clones + 1)[:-1]
        rest = shares @ others.T + 1e-300
        self.moved: Floats = (shares[:, :-1] / rest).T @ shares * others  # [c, k]: mutations that k would take from c
        growth = (1 + self.moved / np.maximum(np.exp(mixture.log_weights) * len(shares), 1e-9)) * others
        dissolved = np.arange(int(mixture.has_trunk), n_clones if n_clones > 1 else 0)
        after_dissolving = shares @ growth[dissolved].T

        self.kept: Ints = np.concatenate([kept, self.moved[dissolved, :-1].argmax(axis=1)])
        self.gone: Ints = np.concatenate([gone, dissolved])
        self.changes: Floats = np.log(np.hstack([after_merge, after_dissolving]) + 1e-300)  # mutations x moves
        weight_cost = (
            math.log(sizes.mean() + 1) + np.log((1 / sizes[self.kept] + 1 / sizes[self.gone]) / (2 * math.pi)) / 2
        )
        self.savings: Floats = caution * posterior.costs[self.gone] + weight_cost
        own = mixture.doubling**2
        self.savings[: len(kept)] += (own[kept] + own[gone] - self.merged.doubling**2) / (2 * OWN_LOG_ODDS_VARIANCE)
        self.savings[len(kept) :] += own[dissolved] / (2 * OWN_LOG_ODDS_VARIANCE)
        self.gains: Floats = self.changes.sum(axis=0) + self.savings
        self.gains[len(kept) :][look_alike(posterior, dissolved * 0, dissolved)] += FORCED
        alike = look_alike(posterior, kept, gone) & (np.minimum(sizes[kept], sizes[gone]) > 10)
        self.gains[: len(kept)][alike] += FORCED
        self.weight_costs: Floats = weight_cost

    @property
    def pay(self) -> bool:
        return bool((self.gains > 0).any())

    @property
    def forced(self) -> bool:
        """Whether some clone must go, whatever the score."""
        return bool((self.gains > FORCED / 2).any())

    def best(self, least: int, most: int) -> list[int]:
        """`least` moves, best first, and up to `most` if they pay. No clone is in two, except to take in several."""
        chosen: list[int] = []
        changed, taking = set[int](), set[int]()
        for move in np.argsort(-self.gains, kind="stable").tolist():
            if len(chosen) >= (max(least, most) if self.gains[move] > 0 else least):
                break
            kept, gone = int(self.kept[move]), int(self.gone[move])
            is_merge = move < len(self.merged)
            if gone in changed or gone in taking or kept in changed or (is_merge and kept in taking):
                continue
            chosen.append(move)
            changed.add(gone)
            (changed if is_merge else taking).add(kept)
        return chosen

    def made(self, moves: list[int]) -> Mixture:
        mixture = self.posterior.mixture
        sizes, fractions, exposure = mixture.sizes.copy(), mixture.fractions.copy(), mixture.exposure.copy()
        doubling = mixture.doubling.copy()
        for move in moves:
            kept, gone = self.kept[move], self.gone[move]
            if move < len(self.merged):
                sizes[kept] += mixture.sizes[gone]
                fractions[kept], exposure[kept] = self.merged.fractions[move], self.merged.exposure[move]
                doubling[kept] = self.merged.doubling[move]
            else:
                sizes += self.moved[gone, :-1]
        left = np.delete(np.arange(len(mixture)), self.gone[moves])
        return replace(mixture, sizes=sizes, fractions=fractions, exposure=exposure, doubling=doubling).take(left)


def look_alike(posterior: Posterior, first: Ints, second: Ints) -> Bools:
    """Pairs whose CCFs do not clearly differ. Such clones fit only by having different priors on their histories."""
    mixture = posterior.mixture
    if not mixture.has_trunk:
        return np.zeros(len(first), dtype=bool)
    fractions, sampling = mixture.fractions, posterior.sampling_variances.copy()
    sampling[0] = np.minimum(sampling[0], 0.01) * mixture.free_purity
    systematic = posterior.systematic_variances(
        np.maximum(fractions[first], fractions[second]), tuning.LOOK_ALIKE_ERROR
    )
    excess = (fractions[first] - fractions[second]) ** 2 / (sampling[first] + sampling[second] + systematic) - 1
    result: Bools = np.maximum(excess, 0).sum(axis=1) / 2 < tuning.LOOK_ALIKE_EVIDENCE
    return result


def pooled(mixture: Mixture, kept: Ints, gone: Ints, doubled: bool = False) -> Mixture:
    """With the union of each pair added as a further clone. If `doubled`, the second's mutations have two copies."""
    exposure, counts = mixture.exposure[kept] + (1 + doubled) * mixture.exposure[gone], mixture.counts
    own, other = mixture.sizes[kept], mixture.sizes[gone]
    doubling = np.log((own * np.exp(mixture.doubling[kept]) + other * np.exp(mixture.doubling[gone])) / (own + other))
    if doubled:
        doubling = np.log(np.minimum(other / own, 3) / tuning.SEVERAL_IN_SUBCLONE) - mixture.log_odds[1, MULTIPLE]
    return mixture.with_clones(own + other, (counts[kept] + counts[gone]) / exposure, exposure, doubling)


def doubled_pairs(mixture: Mixture) -> tuple[Ints, Ints]:
    """Pairs of subclones of which the second has about twice the fractions of the first."""
    fractions = mixture.fractions[1:]
    own, half = np.sqrt(fractions), np.sqrt(fractions / 2)
    single, double = np.nonzero(((own[:, None] - half) ** 2).sum(axis=2) < 0.015 * fractions.sum(axis=1)[:, None])
    return single + 1, double + 1


def close_pairs(mixture: Mixture) -> tuple[Ints, Ints]:
    """Each subclone with its nearest, plainly and by Ward's distance. The larger of a pair is first."""
    trunks = int(mixture.has_trunk)
    sizes, clones = mixture.sizes[trunks:] + 1e-9, np.arange(len(mixture) - trunks)
    if len(clones) < 2:
        return clones[:0], clones[:0]
    distances = squared_distances(np.sqrt(mixture.fractions[trunks:]))
    distances[clones, clones] = np.inf
    partners = np.r_[distances.argmin(axis=1), (distances * (sizes / (sizes + sizes[:, None]))).argmin(axis=1)]
    own = np.tile(clones, 2)
    first, second = np.divmod(
        np.unique(np.minimum(own, partners) * len(clones) + np.maximum(own, partners)), len(clones)
    )
    larger, smaller = np.where(sizes[first] >= sizes[second], [first, second], [second, first]) + trunks
    return larger, smaller


def undoubled(posterior: Posterior) -> list[Mixture]:
    """For each subclone whose mutations mostly have several copies, the mixture with one copy at twice the CCF.

    The two expect the same VAFs, so expectation maximisation cannot get from one to the other.
    """
    mixture, counts = posterior.mixture, posterior.fit.kind_counts[0]
    is_doubled = counts[:, 1::2].sum(axis=1) > 0.5 * counts.sum(axis=1)
    found = []
    for clone in np.flatnonzero(is_doubled[1:]) + 1:
        fractions, doubling = mixture.fractions.copy(), mixture.doubling.copy()
        fractions[clone], doubling[clone] = np.minimum(2 * fractions[clone], 1), 0
        found.append(replace(mixture, fractions=fractions, doubling=doubling))
    return found


def split_all(posterior: Posterior, rng: np.random.Generator, along_sample: bool = False) -> Posterior:
    """Cut each clone in two across its widest direction, and make clones of some mutations that fit badly."""
    posterior = posterior.detailed()
    evidence, mixture, labels = posterior.evidence, posterior.mixture, posterior.labels
    n_samples = mixture.fractions.shape[1]
    residual, exposure = (posterior.fit.own[:, part, :n_samples].astype(np.float64) for part in range(2))
    sizes, fractions = mixture.sizes.copy(), mixture.fractions.copy()
    new: list[tuple[float, Floats, Floats, float]] = []
    for clone, own in enumerate(mixture.fractions):
        rows = np.flatnonzero(labels == clone)
        if len(rows) < 2:
            continue
        beyond = far_side(residual[rows] / np.sqrt(exposure[rows] * own + 1), rng, along_sample)
        sides = [rows[beyond], rows[~beyond]]
        shifts = [residual[side].sum(axis=0) / (exposure[side].sum(axis=0) + PRIOR_EXPOSURE) for side in sides]
        if along_sample:
            only = np.arange(n_samples) == abs(shifts[0] - shifts[1]).argmax()
            shifts = [shift * only for shift in shifts]
        lower = int(shifts[1].sum() < shifts[0].sum())
        share = len(sides[lower]) / len(rows)
        new.append(
            (sizes[clone] * share, own + shifts[lower], mixture.exposure[clone] * share, mixture.doubling[clone])
        )
        sizes[clone] *= 1 - share
        if clone >= mixture.has_trunk:
            fractions[clone] = np.clip(own + shifts[1 - lower], 0, mixture.ceiling)
    mixture = replace(mixture, sizes=sizes, fractions=fractions)
    if new:
        mixture = mixture.with_clones(*map(np.array, zip(*new, strict=True)))
    outliers = rng.permutation(np.flatnonzero(labels == posterior.n_clones))[:MAX_NEW_CLONES]
    return fit_mixture(evidence, with_groups(evidence, mixture, outliers, np.arange(len(outliers))), SPLIT_ROUNDS)


def far_side(residuals: Floats, rng: np.random.Generator, along_sample: bool) -> Bools:
    """The rows beyond the best cut across their first principal component. Neither side is empty."""
    position = rng.standard_normal(len(residuals))
    for _ in range(POWER_ROUNDS):
        position = residuals @ (position @ residuals)
        position /= abs(position).max() + 1e-100
    if along_sample:
        position = residuals[:, residuals.var(axis=0).argmax()]
    order = np.argsort(position, kind="stable")
    before = np.arange(1, len(order))
    between = np.cumsum(position[order] - position.mean())[:-1] ** 2 / (before * before[::-1])
    beyond: Bools = np.argsort(order) > between.argmax()
    return beyond
