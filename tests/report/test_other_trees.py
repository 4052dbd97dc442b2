import json
from dataclasses import replace

import numpy as np

from orchard.analysis.other_trees import MOST_TREES, likeliest_trees
from orchard.report.colours import LOSS
from orchard.report.figures.drawing import Lines
from orchard.report.figures.other_trees import draw_other_trees
from tests.report.cases import (
    answers_of,
    labels_of,
    random_parents,
    read_rows,
    result_on,
    rows_of,
    small_result,
    solid_result,
    texts_of,
    with_drawn,
)

DRAWN = [(0, 1, 1, 1)] * 5 + [(0, 3, 1, 3)] * 2 + [(0, 1, 1, 2)] * 2 + [(0, 1, 0, 2)]


def test_trees_are_ranked_with_their_differences_and_the_reported_one_wins_a_tie():
    files = texts_of(answers_of(*with_drawn(solid_result(), DRAWN)))
    assert [tuple(row.values()) for row in read_rows(files["tables/other_trees.tsv"])] == [
        ("1", "0.5", "no", "0 1 1 1", "1", "4 under 1, not 2"),
        ("2", "0.2", "yes", "0 1 1 2", "0", ""),
        ("3", "0.2", "no", "0 3 1 3", "2", "2 under 3, not 1; 4 under 3, not 2"),
        ("4", "0.1", "no", "0 1 0 2", "1", "3 under 0, not 1"),
    ]
    assert json.loads(files["summary.json"])["tree_probability"] == 0.2


def test_a_reported_tree_that_was_never_drawn_ends_the_bounded_list():
    _, trees = with_drawn(result_on(np.arange(12)), [random_parents(12, seed) for seed in range(50)])
    listed = likeliest_trees(trees)
    assert [tree.rank for tree in listed] == [*range(1, MOST_TREES), 51]
    assert [tree.probability for tree in listed if tree.is_reported] == [0]


def test_the_figure_heads_each_tree_and_marks_its_moved_edges():
    drawing = draw_other_trees(answers_of(*with_drawn(solid_result(), DRAWN)))
    assert {"Tree 1: 50.0%", "4 under 1", "Tree 2: 20.0%", "reported"} <= set(labels_of(drawing))
    marked = [shape for shape in drawing.shapes if isinstance(shape, Lines) and shape.colour == LOSS]
    assert [len(shape.paths) for shape in marked] == [1, 2, 1]


def test_without_drawn_trees_the_outputs_say_so():
    reads, trees = small_result()
    for result in (trees, replace(trees, support=None)):
        assert rows_of("tables/other_trees.tsv", reads, result) == []
        assert "no drawn trees" in " ".join(labels_of(draw_other_trees(answers_of(reads, result))))


def test_a_large_tree_is_left_to_the_table():
    result = with_drawn(result_on(random_parents(150, 0)), [random_parents(150, 1)])
    assert "other_trees.tsv" in " ".join(labels_of(draw_other_trees(answers_of(*result))))
    assert [row["reported"] for row in rows_of("tables/other_trees.tsv", *result)] == ["no", "yes"]
