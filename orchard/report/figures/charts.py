"""The two checks on the fit: observed against fitted VAF, and the score of each number of clones."""

import math

import numpy as np

from orchard.model.arrays import Bools, Ints
from orchard.model.wording import shorten
from orchard.report.colours import INK, MUTED, OTHER
from orchard.report.figures.drawing import SMALL, Dots, Drawing, Lines, Text, placeholder
from orchard.report.figures.parts import Scale, add_legend, add_x_axis, add_y_axis, note_hidden_clones
from orchard.report.shown import ShownAnswers

SIDE = 210.0
MOST_POINTS = 3000
MOST_SIZES = 300
GOLDEN_RATIO = (1 + 5**0.5) / 2


def draw_vaf_fit(answers: ShownAnswers) -> Drawing:
    view, n_cells, title = answers.view, int(answers.is_fitted.sum()), "Observed against fitted VAF"
    if not n_cells:
        return placeholder(title, "No mutation of the tree has any reads.")
    rows, samples = evenly_spread(answers.is_fitted, min(n_cells, MOST_POINTS))
    observed, fitted = answers.vafs(rows, samples)
    limit = max(1, math.ceil(10 * max(observed.max(), fitted.max()))) / 10
    drawing, y = Drawing(title), Scale(-0.02 * limit, limit, SIDE, 0)
    left = add_y_axis(drawing, y, y.ticks(), "Observed VAF")
    x = Scale(y.low, limit, left, left + SIDE)
    drawing.width = x.end + 8
    add_x_axis(drawing, x, x.ticks(), SIDE, "Fitted VAF")
    places = view.place_of[answers.clone_of[rows]]
    # The largest clones go underneath.
    for place in np.argsort(-np.bincount(places), kind="stable").tolist():
        pairs = zip(fitted[places == place].tolist(), observed[places == place].tolist(), strict=True)
        if centres := [(x(fit), y(seen)) for fit, seen in pairs]:
            colour, clone = (view.colours[place], view.clones[place]) if place else (OTHER, None)
            drawing.add(Dots(centres, 1.8 if len(rows) < 500 else 1.2, colour, clone, opacity=0.65))
    drawing.add(Lines([[(x(0), y(0)), (x(limit), y(limit))]], INK, 0.5, dashed=True))
    add_legend(drawing, view, normal=False, other=bool((places == 0).any()))
    if len(rows) < n_cells:
        drawing.add_note(f"Shows {len(rows):,} of {n_cells:,} points, evenly spread.", MUTED)
    note_hidden_clones(drawing, view, "The others have the colour of their nearest shown ancestor.")
    return drawing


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
