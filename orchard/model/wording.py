"""Numbers and names as the figures and the page print them."""

import math
from collections.abc import Sequence


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def support_text(support: float) -> str:
    """Rounded down, so that an edge just short of a threshold never reads as meeting it."""
    return f"{math.floor(support * 100 + 1e-9) / 100:.2f}"


def shorten(text: str, most: int) -> str:
    """Cuts from the middle, since names in a series often differ only at the end."""
    return text if len(text) <= most else f"{text[: most // 2]}…{text[len(text) - (most - 1) // 2 :]}"


def first_few(names: Sequence[str], most: int) -> str:
    rest = f" +{len(names) - most:,}" if len(names) > most else ""
    return ", ".join(shorten(name, 24) for name in names[:most]) + rest


def percent_text(share: float | None) -> str:
    """With two digits that count, however small the share is."""
    if share is None:
        return "NA"
    return f"{100 * share:.{max(1, 1 - math.floor(math.log10(100 * share))) if share > 0 else 1}f}"
