"""The order of the samples in time."""

import math
from datetime import datetime
from itertools import groupby
from typing import NamedTuple

SECONDS_PER_DAY = 86_400


class TimePoint(NamedTuple):
    columns: list[int]  # the samples that it pools
    time: float | None = None  # in the user's unit, or in days for dates
    label: str = ""  # the time as it was given


def parse_times(texts: tuple[str, ...]) -> dict[int, float]:
    """By column, the times that are known. Numbers and dates cannot share a scale, so a mixture gives none."""
    numbers, dates = {}, {}
    for column, text in enumerate(texts):
        try:
            if math.isfinite(number := float(text)):
                numbers[column] = number
        except ValueError:
            try:
                moment = datetime.fromisoformat(text).replace(tzinfo=None)
            except ValueError:
                continue
            dates[column] = (moment - datetime.min).total_seconds() / SECONDS_PER_DAY
    return {} if numbers and dates else numbers or dates


def time_points(samples: tuple[str, ...], texts: tuple[str, ...], order: tuple[str, ...]) -> list[TimePoint]:
    """The samples by time, pooling those of one time; or else one by one, in the given order or that of the input.

    Samples without a time are left out if the others give two time points. An order against the times overrules them.
    """
    times, columns = parse_times(texts), [samples.index(name) for name in order or samples]
    timed = sorted((column for column in columns if column in times), key=times.__getitem__)
    follows_times = timed == columns if order else len(timed) == len(columns) or len(set(times.values())) > 1
    if not follows_times:
        return [TimePoint([column]) for column in columns]
    groups = ((time, list(group)) for time, group in groupby(timed, times.__getitem__))
    return [TimePoint(pooled, time, texts[pooled[0]]) for time, pooled in groups]
