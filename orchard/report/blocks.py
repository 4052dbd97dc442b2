"""Tables with a row per mutation, or per mutation and sample, made a block at a time and a column at a time."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from orchard.model.arrays import Floats, Ints


class Column(NamedTuple):
    """Row i holds `values[codes[i]]`, so that a value is turned into text once however often it occurs."""

    values: Sequence[object]
    codes: Ints


class BlockTable(NamedTuple):
    header: Sequence[str]
    blocks: Iterable[Sequence[Column]]  # may be read only once


def numbers(values: Floats | Ints, decimals: int = 0) -> Column:
    """A column of numbers from 0, in row-major order. NaN becomes None, and without decimals they are whole."""
    scaled = np.nan_to_num(np.rint(np.ravel(values) * 10**decimals), nan=-1).astype(np.int64)
    if scaled.max() < 10 * len(scaled):  # counting is quicker than sorting
        occurs = np.bincount(scaled + 1) > 0
        distinct, codes = np.flatnonzero(occurs) - 1, (np.cumsum(occurs) - 1)[scaled + 1]
    else:
        distinct, codes = np.unique(scaled, return_inverse=True)
    listed: list[object] = [*(distinct / 10**decimals if decimals else distinct).tolist()]
    if distinct[0] < 0:
        listed[0] = None
    return Column(listed, codes)


def unless_zero(values: Ints) -> Column:
    return numbers(np.where(values > 0, values, np.nan))


def by_mutation(values: Sequence[object], n_samples: int = 1) -> Column:
    return Column(values, np.repeat(np.arange(len(values)), n_samples))


def by_sample(values: Sequence[object], n_mutations: int) -> Column:
    return Column(values, np.tile(np.arange(len(values)), n_mutations))


def picked(labels: Sequence[str], rows: Ints) -> list[str]:
    """These rows of a column of the reads, which may be absent."""
    if labels and len(rows) and (np.diff(rows) == 1).all():
        return list(labels[rows[0] : rows[-1] + 1])
    return list(map(labels.__getitem__, rows.tolist())) if labels else [""] * len(rows)
