"""The fish plot: each clone's prevalence as a band inside its parent's, through samples in order."""

from collections.abc import Iterator

import numpy as np

from orchard.analysis.purity import NOT_DETECTED
from orchard.analysis.timeline import TimePoint
from orchard.model.arrays import Bools, Floats, Ints
from orchard.model.topology import children_of, own_shares, preorder
from orchard.model.wording import counted
from orchard.report.colours import MUTED, NORMAL, WHITE, ink_on
from orchard.report.figures.composition import pooled_prevalence
from orchard.report.figures.drawing import SMALL, Areas, Drawing, Lines, Text, box
from orchard.report.figures.font import text_width
from orchard.report.figures.layout import depths
from orchard.report.figures.parts import (
    TICK,
    Scale,
    add_legend,
    add_y_axis,
    note_hidden_clones,
    note_hidden_samples,
    sample_label,
    spread,
)
from orchard.report.shown import ShownAnswers
from orchard.report.view import MOST_SAMPLES, View

HEIGHT = 190.0
LEAD_IN_STEPS = 40


def draw_fish(answers: ShownAnswers, of_cancer_cells: bool) -> Drawing:
    view, points = answers.view, answers.timeline[:MOST_SAMPLES]
    drawing, scale = Drawing("Fish plot"), Scale(0, 100, HEIGHT, 0)
    left = add_y_axis(drawing, scale, scale.ticks(), f"Share of {'cancer' if of_cancer_cells else 'all'} cells (%)") + 3
    pitch = max(8.5, min(130, 420 / len(points)))
    lead_in, tail = 220 if len(points) == 1 else max(50, pitch * 0.8), 14
    steps, is_timed = np.arange(len(points), dtype=np.float64), points[0].time is not None
    if is_timed and len(points) > 1:
        times = np.array([point.time for point in points])
        steps = (times - times[0]) / np.ptp(times) * max(steps[-1], 320 / pitch)
    xs = left + lead_in + pitch * steps
    drawing.width = xs[-1] + tail

    measured = pooled_prevalence(answers, [point.columns for point in points], of_cancer_cells)
    measured[0] = 1
    x, prevalence = curves(view.parents, measured, left, xs, drawing.width)
    top = band_tops(view.parents, prevalence)
    if not of_cancer_cells:
        drawing.add(Areas([box(left, 0, drawing.width - left, HEIGHT)], NORMAL, 0))
    for place in preorder(view.parents)[1:].tolist():
        upper, lower = (np.column_stack([x, y * HEIGHT]) for y in (top[place], top[place] + prevalence[place]))
        outlines = [np.vstack([upper[run], lower[run][::-1]]) for run in runs(prevalence[place] * HEIGHT > 0.05)]
        if outlines:
            drawing.add(Areas(outlines, view.colours[place], view.clones[place]))
    guides = xs.tolist() if pitch > 25 else []
    if guides:
        drawing.add(Lines([[(x, 0), (x, HEIGHT)] for x in guides], WHITE, 0.5, dashed=True))
    add_numbers(drawing, answers.view, x, top, prevalence, guides)
    add_labels(drawing, xs.tolist(), [point_label(answers, point) for point in points], left)
    add_legend(drawing, view, normal=not of_cancer_cells)
    for note in timeline_notes(answers):
        drawing.add_note(note, MUTED)
    note_hidden_clones(drawing, view, "The others have the colour of their nearest shown ancestor, or of normal cells.")
    note_hidden_samples(drawing, len(answers.timeline))
    return drawing


def point_label(answers: ShownAnswers, point: TimePoint) -> list[str]:
    """The lines under a time point."""
    lines = [sample_label(point.label)] if point.label else []
    names = ", ".join(answers.trees.samples[column] for column in point.columns)
    is_long = len(point.columns) > 1 and len(names) > 20
    lines.append(f"{len(point.columns)} samples" if is_long else sample_label(names))
    return lines if answers.purity.detected[point.columns].any() else [*lines, NOT_DETECTED]


def add_labels(drawing: Drawing, xs: list[float], labels: list[list[str]], left: float) -> None:
    """Level if they fit; otherwise upright, and moved apart where time points are close."""
    widths = np.array([max(text_width(line, SMALL) for line in lines) for lines in labels])
    if (np.diff(xs) > (widths[1:] + widths[:-1]) / 2 + 3).all() and xs[0] > widths[0] / 2:
        drawing.add(Lines([[(x, HEIGHT), (x, HEIGHT + TICK)] for x in xs]))
        for x, lines in zip(xs, labels, strict=True):
            drawing.add(*(Text(x, HEIGHT + 10 + 9 * row, line, "middle", SMALL) for row, line in enumerate(lines)))
        drawing.width, drawing.height = (
            max(drawing.width, xs[-1] + widths[-1] / 2),
            HEIGHT + 7 + 9 * max(map(len, labels)),
        )
        return
    for x, moved, lines in zip(xs, spread(xs, 8.4, left, drawing.width), labels, strict=True):
        label = ": ".join(lines)
        drawing.add(Lines([[(x, HEIGHT), (x, HEIGHT + TICK), (moved, HEIGHT + 8)]]))
        drawing.add(Text(moved, HEIGHT + 10, label, "end", SMALL, upright=True))
        drawing.height = max(drawing.height, HEIGHT + 11 + text_width(label, SMALL))


def timeline_notes(answers: ShownAnswers) -> Iterator[str]:
    points, is_ordered = answers.timeline, bool(answers.options.sample_order)
    if points[0].time is None:
        if len(points) > 1 and not is_ordered:
            yield "Samples are in the order of the input, which need not be an order in time."
        return
    if len(points) > 1:
        yield "From the first sample on, time is drawn to scale."
    if any(len(point.columns) > 1 for point in points):
        yield "A time point with several samples shows their mean."
    if not is_ordered and (n_left := answers.reads.n_samples - sum(len(point.columns) for point in points)):
        yield f"Leaves out {counted(n_left, 'sample')} without a time."


def ease(progress: Floats) -> Floats:
    progress = np.clip(progress, 0, 1)
    return progress * progress * (3 - 2 * progress)


def curves(parents: Ints, measured: Floats, start: float, xs: Floats, end: float) -> tuple[Floats, Floats]:
    """Positions, and each clone's prevalence at them. Children never outgrow their parent.

    Before the first sample clones grow in one after another by depth; between samples all blend by the same weights.
    """
    depth = np.array(depths(parents))
    progress = np.linspace(0, 1, LEAD_IN_STEPS, endpoint=False)
    birth = (depth[:, None] - 1) / max(depth[measured[:, 0] > 0.01].max(initial=0), 1) * 0.75
    birth = np.minimum(birth, 0.8)
    # A clone is born no sooner than its parent, so its ramp is never the higher of the two.
    early = measured[:, :1] * ease((progress - birth) / (1 - birth))
    early[0] = measured[0, 0]
    steps = min(24, max(4, 300 // len(xs)))
    between = np.arange((len(xs) - 1) * steps + 1) / steps
    before = between.astype(int)
    weight = ease(between - before)
    blended = measured[:, before] * (1 - weight) + measured[:, np.minimum(before + 1, len(xs) - 1)] * weight
    x = np.concatenate([start + progress * (xs[0] - start), np.interp(between, np.arange(len(xs)), xs), [end]])
    return x, np.hstack([early, blended, measured[:, -1:]])


def band_tops(parents: Ints, prevalence: Floats) -> Floats:
    """Where each band starts, from 0 to 1. A clone's own share is spread evenly around its children."""
    children, shares, top = children_of(parents), own_shares(parents, prevalence), np.zeros_like(prevalence)
    for node in preorder(parents).tolist():
        gap = shares[node] / (len(children[node]) + 1)
        edge = top[node] + gap
        for child in children[node]:
            top[child], edge = edge, edge + prevalence[child] + gap
    return top


def runs(visible: Bools) -> list[slice]:
    """The stretches where a band is visible, each with the point on either side at which it closes."""
    changes = np.flatnonzero(np.diff(visible, prepend=False, append=False)).reshape(-1, 2)
    return [slice(max(start - 1, 0), stop + 1) for start, stop in changes.tolist()]


def add_numbers(drawing: Drawing, view: View, x: Floats, top: Floats, prevalence: Floats, guides: list[float]) -> None:
    """Number each band in the strip above its first child, at the place where the whole number fits best."""
    clearance = np.abs(x[:, None] - np.array(guides)).min(axis=1, initial=np.inf)
    children, shares = children_of(view.parents), own_shares(view.parents, prevalence)
    for place, clone in enumerate(view.clones[1:], 1):
        reach = text_width(str(clone), SMALL) / 2 + 1
        upper = top[place] * HEIGHT
        lower = upper + shares[place] / (len(children[place]) + 1) * HEIGHT
        ceiling = np.max([np.interp(x + shift, x, upper) for shift in (-reach, 0, reach)], axis=0)
        floor = np.min([np.interp(x + shift, x, lower, left=0, right=0) for shift in (-reach, 0, reach)], axis=0)
        room = np.where(clearance > reach, floor - ceiling, 0)
        best = int(room.argmax())
        if room[best] > SMALL:
            middle = x[best], (floor[best] + ceiling[best]) / 2
            drawing.add(Text(*middle, str(clone), "middle", SMALL, ink_on(view.colours[place]), clone))
