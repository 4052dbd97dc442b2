import numpy as np
from scipy.stats import binom

from orchard.model.copies import CopyNumbers
from orchard.model.first_omega import estimate_multiplicity, first_omega


def omega(variant, total, copies, minor, purity):
    columns = [np.array([[value]]) for value in (variant, total, copies, minor)]
    return first_omega(*columns[:2], CopyNumbers(*columns[2:], [2]), np.array([purity]))[0, 0]


def test_several_copies_need_strong_evidence():
    assert [omega(*reads, 4, 2, 1) for reads in ((25, 100), (50, 100), (2, 4), (90, 100))] == [0.25, 0.5, 0.25, 0.5]


def test_extremes():
    assert omega(270, 1000, 3, 0, 0.2) == 1
    assert omega(0, 50, 0, 0, 1) == 1
    assert omega(30, 50, 5, 0, 0) == 0.5
    assert omega(50, 50, np.nan, np.nan, 0.3) == 0.5
    assert omega(10, 50, 4, np.nan, np.nan) == 0.25


def test_multiplicity_agrees_with_trying_every_value():
    rng = np.random.default_rng(1)
    total, major = rng.integers(1, 200, (500, 1)), rng.integers(1, 7, (500, 1))
    variant, one_copy = rng.binomial(total, rng.random((500, 1))), rng.uniform(0.2, 0.99, (500, 1)) / major
    expected = []
    for reads, depth, vaf, most in zip(variant[:, 0], total[:, 0], one_copy[:, 0], major[:, 0], strict=True):
        scores = binom.logpmf(reads, depth, [min(vaf, reads / depth), *(vaf * np.arange(2, most + 1))])
        expected.append(scores.argmax() + 1 if scores.max() - scores[0] > np.log(10) else 1)
    assert estimate_multiplicity(variant, total, one_copy, major)[:, 0].tolist() == expected
    assert len(set(expected)) == 6
