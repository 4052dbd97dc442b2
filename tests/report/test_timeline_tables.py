"""The rules restated here are those of fishplot 0.5.2 (validateInputs) and timescape 0.99.7."""

import re
from decimal import Decimal

import numpy as np
import pytest

from orchard.model.topology import children_of
from orchard.report.timeline_tables import fishplot_table, timescape_edge_table, timescape_prevalence_table
from tests.report.cases import answers_of, as_written, random_parents, result_on, small_result

SHAPES = [*(random_parents(1 + seed * 3, seed) for seed in range(12)), np.arange(300), np.minimum(np.arange(1001), 1)]


def fishplot_faults(parents, percent):
    def level(clone):
        steps = 0
        while clone := parents[clone - 1]:
            steps += 1
        return steps

    levels = np.array([level(clone) for clone in range(1, len(parents) + 1)])
    faults = {"returns" for row in percent if re.search("10+1", "".join(str(int(value > 0)) for value in row))}
    faults |= {"level" for depth in set(levels) if (percent[levels == depth].sum(axis=0) > 100).any()}
    for parent, children in enumerate(children_of(parents)):
        if parent and children and (percent[np.array(children) - 1].sum(axis=0) > percent[parent - 1]).any():
            faults.add("children")
    return faults


@pytest.mark.parametrize("parents", SHAPES, ids=len)
def test_fishplot_takes_the_numbers_as_written(parents):
    reads, trees = result_on(parents, n_samples=6, seed=len(parents), absent=0.5)
    written = np.array([list(map(float, row.values())) for row in as_written(fishplot_table(answers_of(reads, trees)))])
    assert written[:, 0].tolist() == list(range(1, len(parents) + 1))
    assert written[:, 1].tolist() == parents.tolist()
    assert fishplot_faults(parents, written[:, 2:]) == set()
    assert np.abs(written[:, 2:] - 100 * trees.best.phi[1:]).max() < 0.02


def test_plain_rounding_would_break_fishplots_rules():
    _, trees = result_on(SHAPES[11], n_samples=6, absent=0.5)
    assert {"returns", "children"} <= fishplot_faults(SHAPES[11], (100 * trees.best.phi[1:]).round(4))


def test_a_clone_is_absent_before_its_first_sighting_and_after_its_last():
    def clone_two(*order):
        return list(as_written(fishplot_table(answers_of(*small_result(), sample_order=order)))[1].items())[2:]

    assert clone_two("T0", "primary")[0] == ("1_T0", "0.0000")
    assert clone_two("relapse", "T0")[1] == ("2_T0", "0.0000")
    assert clone_two("primary", "T0", "relapse")[1] == ("2_T0", "0.0001")


@pytest.mark.parametrize("parents", SHAPES, ids=len)
def test_timescape_gets_one_rooted_tree_and_shares_that_sum_to_one(parents):
    reads, trees = result_on(parents, n_samples=11, seed=len(parents), absent=0.5)
    answers = answers_of(reads, trees)
    edges, rows = as_written(timescape_edge_table(answers)), as_written(timescape_prevalence_table(answers))
    sources, targets = ({edge[end] for edge in edges} for end in ("source", "target"))
    assert sources - targets == {"0"}
    assert all(edge["source"] != edge["target"] for edge in edges)
    assert {row["clone_id"] for row in rows} == sources | targets
    timepoints = list(dict.fromkeys(row["timepoint"] for row in rows))
    assert timepoints == sorted(timepoints) == [f"{rank + 1:02}_S{rank}" for rank in range(11)]
    for timepoint, true_shares in zip(timepoints, trees.best.eta.T, strict=True):
        shares = [Decimal(row["clonal_prev"]) for row in rows if row["timepoint"] == timepoint]
        assert sum(round(share, 4) for share in shares) == 1
        assert min(shares) >= 0
        assert np.abs(np.array(shares, float) - true_shares).max() <= 1.001e-4
