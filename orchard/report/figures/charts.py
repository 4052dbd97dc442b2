"""The two checks on the fit: observed against expected VAF, and the score of each number of clones."""

import math
from itertools import compress

import numpy as np

from orchard.analysis.expected_vaf import expected_vafs
from orchard.model.arrays import Bools, Ints
from orchard.model.wording import shorten
from orchard.report.colours import INK, LOSS, MUTED, OTHER
from orchard.report.figures.drawing import SMALL, Dots, Drawing, Lines, Point, Text, placeholder
from orchard.report.figures.font import text_width
from orchard.report.figures.parts import Scale, Ticks, add_legend, add_x_axis, add_y_axis, note_hidden_clones
from orchard.report.shown import ShownAnswers

SIDE = 210.0
MOST_POINTS = 3000
MOST_SIZES = 300
ROUND_VAFS = (0.0001, 0.0002, 0.0005, 0.001, 0.002, 0.005, 0.01, 0.02, 0.05, 0.1, 0.2, 0.3, 0.5, 0.7, 1)
Z_99 = 2.58
GOLDEN_RATIO = (1 + 5**0.5) / 2


def draw_vaf_fit(answers: ShownAnswers) -> Drawing:
    """On square-root axes, which spread out the low VAFs and give the noise of counts about one width throughout."""
    view, n_cells, title = answers.view, int(answers.is_fitted.sum()), "Observed against expected VAF"
    if not n_cells:
        return placeholder(title, "No mutation of the tree has any reads.")
    rows, samples = evenly_spread(answers.is_fitted, min(n_cells, MOST_POINTS))
    depths = answers.reads.total[rows, samples]
    observed = np.sqrt(answers.reads.variant[rows, samples] / depths)
    expected = np.sqrt(expected_vafs(answers, rows)[np.arange(len(rows)), samples])
    limit = next(math.sqrt(vaf) for vaf in ROUND_VAFS if math.sqrt(vaf) >= max(observed.max(), expected.max()))
    drawing, y = Drawing(title), Scale(-0.02 * limit, limit, SIDE, 0)
    left = add_y_axis(drawing, y, root_ticks(y), "Observed VAF")
    x = Scale(y.low, limit, left, left + SIDE)
    drawing.width = x.end + 12
    add_x_axis(drawing, x, root_ticks(x), SIDE, "VAF expected from the clone and copy number")
    points = [(x(across), y(up)) for across, up in zip(expected.tolist(), observed.tolist(), strict=True)]
    places, radius = view.place_of[answers.clone_of[rows]], 1.8 if len(rows) < 500 else 1.2
    # The largest clones go underneath.
    for place in np.argsort(-np.bincount(places), kind="stable").tolist():
        if centres := list(compress(points, places == place)):
            colour, clone = (view.colours[place], view.clones[place]) if place else (OTHER, None)
            drawing.add(Dots(centres, radius, colour, clone, opacity=0.65))
    if lost := list(compress(points, answers.lost_in[rows] > 0)):
        strokes = [[(x - radius, y - rise), (x + radius, y + rise)] for x, y in lost for rise in (radius, -radius)]
        drawing.add(Lines(strokes, LOSS, 0.5))
    depth = float(np.median(depths))
    drawing.add(Lines([[(x(0), y(0)), (x(limit), y(limit))]], INK, 0.5, dashed=True))
    note = "Square-root axes."
    if band := noise_band(x, y, depth):
        drawing.add(Lines(band, OTHER, 0.5))
        note += f" Grey lines: 99% of counting noise at depth {depth:,.0f}."
    add_legend(drawing, view, normal=False, other=bool((places == 0).any()))
    drawing.add_note(note + " Red crosses: lost in a descendant." * bool(lost), MUTED)
    if len(rows) < n_cells:
        drawing.add_note(f"Shows {len(rows):,} of {n_cells:,} points, evenly spread.", MUTED)
    note_hidden_clones(drawing, view, "The others have the colour of their nearest shown ancestor.")
    return drawing


def root_ticks(scale: Scale) -> Ticks:
    """Round VAFs, from the top down, as close together as their labels allow."""
    ticks, zero = Ticks(), (scale(0), "0")

    def are_apart(one: tuple[float, str], other: tuple[float, str]) -> bool:
        return abs(one[0] - other[0]) > text_width(one[1] + other[1], SMALL) / 2 + 6

    for vaf in reversed(ROUND_VAFS):
        tick = scale(math.sqrt(vaf)), f"{vaf:g}"
        if math.sqrt(vaf) <= scale.high and all(are_apart(tick, other) for other in (zero, *ticks)):
            ticks.append(tick)
    return [*ticks, zero]


def noise_band(x: Scale, y: Scale, depth: float) -> list[list[Point]]:
    """The arcsine of a binomial share's root has the same variance at any share."""
    half_width, top = Z_99 / (2 * math.sqrt(depth)), math.asin(x.high)
    if half_width >= top:
        return []
    angles = np.linspace(0, top - half_width, 20)
    lower, upper = np.sin(angles).tolist(), np.sin(angles + half_width).tolist()
    return [[(x(a), y(b)) for a, b in zip(*ends, strict=True)] for ends in ((lower, upper), (upper, lower))]


def evenly_spread(mask: Bools, count: int) -> tuple[Ints, Ints]:
    """The rows and columns of this many true cells, one from each equal stretch of them."""
    per_row = mask.sum(axis=1)
    ends = per_row.cumsum()
    bounds = np.arange(count + 1) * ends[-1] // count
    # The offset within a stretch never falls in step with the number of samples.
    ranks = bounds[:-1] + (np.arange(count) * GOLDEN_RATIO % 1 * np.diff(bounds)).astype(int)
    rows = np.searchsorted(ends, ranks, "right")
    return rows, (mask[rows].cumsum(axis=1) > (ranks - ends[rows] + per_row[rows])[:, None]).argmax(axis=1)


def draw_clone_number(answers: ShownAnswers) -> Drawing:
    tried, chosen, title = answers.trees.size_scores, answers.trees.n_nodes, "Score by number of clones"
    if tried is None or not len(tried.sizes):
        return placeholder(title, "This result has no scores by number of clones; they come from orchard cluster.")
    nearest = np.argsort(abs(tried.sizes - chosen), kind="stable")[:MOST_SIZES]
    nearest = nearest[np.argsort(tried.sizes[nearest], kind="stable")]
    sizes, excess = tried.sizes[nearest].tolist(), tried.scores[nearest] - tried.scores.min()
    # Too few clones can score a million times worse than too many, which would flatten the minimum on a linear axis.
    heights = np.log10(1 + excess).tolist()
    decades = max(1, math.ceil(max(heights)))
    drawing, y = Drawing(title), Scale(-0.04 * decades, math.log10(1 + 10**decades), SIDE, 0)
    values = [0, *(10**power for power in range(decades, 0, -math.ceil(decades / 8)))]
    ticks = [(y(math.log10(1 + value)), f"{value:,}" if value < 1e7 else f"{value:.0e}") for value in values]
    left = add_y_axis(drawing, y, ticks, f"{shorten(tried.criterion, 32)}, above the best")
    low, high = min(sizes[0], chosen), max(sizes[-1], chosen)
    pad = max(0.5, (high - low) / 30)
    x = Scale(low - pad, high + pad, left, left + SIDE)
    drawing.width = x.end + 8
    add_x_axis(drawing, x, x.ticks(least_step=1), SIDE, "Number of clones")
    points = [(x(size), y(height)) for size, height in zip(sizes, heights, strict=True)]
    on_left = x(chosen) > left + SIDE * 0.7
    drawing.add(
        Lines([[(x(chosen), 0), (x(chosen), SIDE)]], MUTED, dashed=True),
        Text(x(chosen) + (-3 if on_left else 3), 4, f"chosen: {chosen:,}", "end" if on_left else "start", SMALL),
        Lines([points], INK, 0.8),
        Dots(points, 2.0 if len(points) < 60 else 1.0, INK),
    )
    drawing.add_note("Lower is better. The vertical scale is log(1 + difference).", MUTED)
    if len(sizes) < len(tried.sizes):
        drawing.add_note(f"Shows the {len(sizes)} nearest of {len(tried.sizes):,} numbers tried.", MUTED)
    return drawing
