import json
from dataclasses import replace

import numpy as np
import pytest

from orchard import result_tables
from orchard.analysis.driver_order import MOST_DRIVERS, OUTCOMES
from tests.report.cases import (
    AWKWARD_GENES,
    awkward_result,
    files_of,
    posterior_of,
    random_parents,
    read_rows,
    result_on,
    rows_of,
    small_result,
    solid_result,
    with_probabilities,
)

TABLE = "tables/driver_pairs.tsv"
# Of the solid tumour's drivers, TP53 (m0) and APC (m1) are in clone 1, KRAS (m2) is in 2, and SMAD4 (m5) is flagged.
IDS = "m0", "m1", "m2"


def pairs_of(reads, trees):
    rows = result_tables(reads, trees)["driver_pairs"].set_index(["first_id", "second_id"])
    return {pair: list(values) for pair, values in zip(rows.index, rows[list(OUTCOMES)].to_numpy(), strict=True)}


def test_each_draw_counts_for_one_outcome():
    reads, trees = solid_result()
    draws = [((1, 1, 2), (0, 1))] * 4 + [((2, 2, 1), (0, 1))] * 3 + [((1, 1, 1), (0, -1))]
    draws += [((1, 1, 2), (0, 0)), ((1, 1, 2), (0, -1))]
    pairs = pairs_of(reads, replace(trees, posterior=posterior_of(IDS, draws, 5)))
    assert pairs["m0", "m2"] == [0.4, 0.3, 0.1, 0.1, 0.1]
    assert pairs["m1", "m0"] == [0, 0, 1, 0, 0]
    assert pairs["m2", "m5"] == [0, 0, 0, 0, 1]
    assert len(pairs) == 6


def test_two_drivers_in_one_cluster_outside_the_tree_share_no_clone():
    reads, trees = solid_result()
    posterior = posterior_of(IDS, [((2, 2, 1), (0, -1))], 5)
    assert pairs_of(reads, replace(trees, posterior=posterior))["m1", "m0"] == [0, 0, 0, 0, 1]


@pytest.mark.parametrize(("learned", "flat", "nested"), [(10, 6, 0.6), (7, 10, 0.7), (0, 3, 0.3), (10, 0, 0.5)])
def test_the_less_sure_prior_stands_and_opposite_priors_leave_it_open(learned, flat, nested):
    reads, trees = solid_result()
    posterior = posterior_of(IDS, [((1, 1, 2), (0, draw < learned)) for draw in range(10)], 5)
    posterior = replace(posterior, flat_parents=[(0, draw < flat) for draw in range(10)])
    assert pairs_of(reads, replace(trees, posterior=posterior))["m0", "m2"] == pytest.approx(
        [nested, 0, 0, 1 - nested, 0]
    )


def test_a_driver_that_was_not_sampled_goes_by_its_clone_and_its_probability():
    reads, trees = solid_result()
    posterior = posterior_of(("m1", "m2"), [((2, 1), (2, 0))] * 3 + [((1, 2), (0, 0))], 5)
    trees = replace(with_probabilities(trees, m0=0.8, m2=0.5), posterior=posterior)
    pairs = pairs_of(reads, trees)
    assert pairs["m0", "m2"] == pytest.approx([0.6, 0, 0, 0.2, 0.2])
    assert pairs["m1", "m2"] == [0.75, 0, 0, 0.25, 0]


def test_without_a_posterior_no_order_exceeds_its_support():
    reads, trees = solid_result()
    assert pairs_of(reads, with_probabilities(trees, m2=0.9))["m0", "m2"] == pytest.approx([0.9, 0, 0, 0, 0.1])
    trees.support.ancestors[1, 2] = 0.6
    assert pairs_of(reads, trees)["m0", "m2"] == pytest.approx([0.6, 0, 0, 0, 0.4])


def test_without_support_there_is_only_the_reported_tree():
    reads, trees = small_result()
    posterior = replace(posterior_of(IDS, [((1, 1, 2), (0, 1))], 3), flat_parents=None)
    rows = rows_of(TABLE, reads, replace(trees, support=None, posterior=posterior))
    assert [(row["first_driver"], row["second_driver"], row["in_tree"]) for row in rows] == [
        ("TP53", "KRAS", "first_before"),
        ("TP53", "APC", "first_before"),
        ("KRAS", "APC", "separate_branches"),
    ]
    assert {row[outcome] for row in rows for outcome in OUTCOMES} == {"NA"}


def test_random_draws_agree_with_a_walk_up_each_tree():
    rng, (reads, trees) = np.random.default_rng(0), result_on(random_parents(5, 0), n_mutations=9)
    draws = [(rng.permutation(np.arange(9) % 6 + 1), random_parents(6, seed)) for seed in range(20)]

    def line(cluster, parents):
        return [cluster, *line(parents[cluster - 1], parents)] if cluster else []

    def outcome(one, other, parents):
        return 2 if one == other else 0 if one in line(other, parents) else 1 if other in line(one, parents) else 3

    trees = replace(trees, posterior=posterior_of(reads.ids, draws, 2))
    pairs = pairs_of(replace(reads, genes=("TP53",) * 9), trees)
    assert len(pairs) == 36
    for pair, found in pairs.items():
        outcomes = [outcome(*labels[reads.rows(pair)], parents) for labels, parents in draws]
        assert found == pytest.approx(np.bincount(outcomes, minlength=5) / 20)


def test_hundreds_of_drivers_are_bounded_and_the_page_says_so():
    reads, trees = result_on([0, 1, 1], n_mutations=300)
    files = files_of(replace(reads, genes=("TP53",) * 300), trees, figure_formats=())
    assert len(read_rows(files[TABLE])) == MOST_DRIVERS * (MOST_DRIVERS - 1) // 2
    summary = json.loads(files["summary.json"])
    assert (summary["n_drivers"], summary["n_paired_drivers"]) == (300, MOST_DRIVERS)
    assert "25 of the 300 drivers; <code>tables/driver_pairs.tsv</code> has those of 100" in files["report.html"]


def test_a_gene_stays_text_in_a_spreadsheet():
    rows = rows_of(TABLE, *awkward_result(), genes=AWKWARD_GENES)
    assert "'=SUM(A1)" in {cell for row in rows for cell in row.values()}
