from collections import Counter

import numpy as np
import pytest
from scipy.stats import chisquare

from orchard.core._control import Control
from orchard.reconstruct.nodes import NodeReads
from tests import twins

EVERYTHING = {"width": 10**6, "max_adopted": 99, "max_enumerated": 10, "monoprimary": False, "sparsity": 0}


def problem(seed, n_nodes, n_samples, depth):
    reads, parents = twins.random_reads(np.random.default_rng(seed), n_nodes, n_samples, depth)
    nodes = NodeReads.gather(np.arange(1, n_nodes + 1), reads.variant, reads.total, reads.omega)
    return nodes, parents, *nodes.quadratic(nodes.observed())


def search(engine, f, s, rules=EVERYTHING, **changes):
    settings = {"beta_counts": None, "beam_width": 1, "expansion": 1, "stochastic": True, "drop_impossible": False}
    settings |= {"seed": 0, "control": Control()} | changes
    return list(map(tuple, engine.search(f, s, np.arange(1, len(f) + 1), rules, **settings).tolist()))


@pytest.mark.parametrize(("n_nodes", "n_trees"), [(3, 16), (4, 125)])
@pytest.mark.parametrize("stochastic", [True, False])
@pytest.mark.parametrize("expansion", [1, 7, 200])
@pytest.mark.parametrize("depth", [10, 100_000])
def test_a_wide_beam_returns_every_tree_exactly_once(engine, n_nodes, n_trees, stochastic, expansion, depth):
    *_, f, s = problem(1, n_nodes, 2, depth)
    trees = search(engine, f, s, beam_width=200, expansion=expansion, stochastic=stochastic)
    assert len(trees) == n_trees
    assert set(trees) == set(twins.sampler_distribution(f, s + 1))


def assert_follows(draws, chances):
    counts = Counter(draws)
    common = [tree for tree, chance in chances.items() if chance * len(draws) > 10]
    observed, expected = [counts[tree] for tree in common], [chances[tree] * len(draws) for tree in common]
    assert len(common) > 5
    assert chisquare([*observed, len(draws) - sum(observed)], [*expected, len(draws) - sum(expected)]).pvalue > 1e-3


@pytest.mark.parametrize(("n_nodes", "beam_width", "expansion"), [(3, 2, 1), (4, 1, 1), (4, 3, 3)])
def test_draws_match_the_enumerated_distribution(engine, n_nodes, beam_width, expansion):
    *_, f, s = problem(5, n_nodes, 2, 30)
    chances = twins.sampler_distribution(f, s)
    draws = [search(engine, f, s, beam_width=beam_width, expansion=expansion, seed=seed) for seed in range(5000)]
    assert_follows([trees[0] for trees in draws], chances)
    if beam_width > 1:
        second = {a: sum(p * q / (1 - q) for b, q in chances.items() if b != a) for a, p in chances.items()}
        assert_follows([trees[1] for trees in draws], second)


def test_trees_of_zero_probability_can_be_dropped(engine):
    *_, f, s = problem(1, 4, 4, 100_000)
    assert 0 < len(search(engine, f, s, beam_width=200, drop_impossible=True)) < 125


@pytest.mark.parametrize("seed", range(6))
def test_local_refits_rank_every_tree_as_the_full_projection_does(engine, seed):
    *_, f, s = problem(seed, 4, 5, 40)
    trees = search(engine, f, s, beam_width=125, expansion=125, stochastic=False)
    assert (np.diff([twins.projection_cost(tree, f, s) for tree in trees]) > -1e-4).all()


@pytest.mark.parametrize("seed", range(3))
def test_greedy_search_takes_the_cheapest_placement_at_each_step(engine, seed):
    rng = np.random.default_rng(seed)
    f, s = rng.random((14, 5)), 10 ** rng.uniform(-3, -1, (14, 5))
    tree = ()
    for rows in range(1, 15):
        costs = twins.extension_costs(tree, f, s)
        (tree,) = search(engine, f[:rows], s[:rows], stochastic=False)
        assert costs[tree] < min(costs.values()) + 1e-4


def test_the_estimate_nearly_always_has_the_best_placement_in_its_top_three(engine):
    regrets = []
    for seed in range(12):
        *_, f, s = problem(seed, 9, 4, 100)
        rules = EVERYTHING | {"width": 3}
        (before,), (after,) = (search(engine, f[:rows], s[:rows], rules, stochastic=False) for rows in (8, 9))
        costs = twins.extension_costs(before, f, s)
        regrets.append(costs[after] - min(costs.values()))
    assert sorted(regrets)[-2] < 0.01


@pytest.mark.parametrize("seed", range(4))
def test_beta_ranking_picks_the_placement_that_scipy_does(engine, seed):
    nodes, _, f, s = problem(seed, 7, 5, 60)
    counts, tree = nodes.supervariants(), ()
    for rows in range(1, 8):
        phi = twins.project(tree, f[: rows - 1], s[: rows - 1]) if tree else np.ones((1, 5))
        chances = {
            grown: twins.beta_log_chance(tree, phi, parent, adopted, *counts[:, rows - 1])
            for parent, adopted, grown in twins.placements(tree)
        }
        (tree,) = search(engine, f[:rows], s[:rows], EVERYTHING | {"width": 1}, beta_counts=counts[:, :rows].copy())
        assert chances[tree] > max(chances.values()) - 2e-3


@pytest.mark.parametrize("seed", range(4))
def test_improving_never_raises_the_cost_and_ends_where_no_reinsertion_helps(engine, seed):
    *_, f, s = problem(seed, 7, 5, 60)
    parents = twins.random_parents(np.random.default_rng(seed + 50), 7)
    costs = [twins.projection_cost(parents, f, s)]
    for step in range(8):
        parents = engine.improve(f, s, parents, np.arange(1, 8), EVERYTHING, seed=step, control=engine.Control())
        costs.append(twins.projection_cost(parents, f, s))
    assert (np.diff(costs) < 1e-4).all()
    assert costs[-1] < costs[0]
    without_last = tuple(parents[-1] if parent == 7 else parent for parent in parents[:-1])
    assert costs[-1] < min(twins.extension_costs(without_last, f, s).values()) + 0.01


def test_regrowing_one_node_is_its_best_reinsertion(engine):
    _, parents, f, s = problem(3, 7, 5, 60)
    regrown = engine.regrow(f, s, parents, np.array([7]), EVERYTHING, seed=0, control=engine.Control())
    costs = twins.extension_costs(tuple(parents[-1] if parent == 7 else parent for parent in parents[:-1]), f, s)
    assert costs[tuple(regrown)] < min(costs.values()) + 1e-4


def test_the_sparse_prior_explains_a_sum_by_its_parts(engine):
    """Node 3 fits under the root or under node 1. Only under node 1 does it account for cells that were left over."""
    f, s = np.array([[0.5, 0.4], [0.3, 0.3], [0.2, 0.1]]), np.full((3, 2), 1e-4)
    for sparsity, expected in [(0, [0, 1, 0]), (0.3, [0, 1, 1])]:
        rules = EVERYTHING | {"sparsity": sparsity}
        found = engine.improve(f, s, np.array([0, 1, 0]), np.arange(1, 4), rules, seed=0, control=engine.Control())
        assert found.tolist() == expected


def test_both_builds_find_the_same_trees(engine):
    from orchard.core import _portable

    *_, f, s = problem(7, 80, 7, 50)
    rules = EVERYTHING | {"width": 3, "max_enumerated": 4}
    assert search(engine, f, s, rules, beam_width=3) == search(_portable, f, s, rules, beam_width=3)
