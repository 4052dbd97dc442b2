"""Searches over more nodes than `MANY_NODES`."""

from dataclasses import replace
from random import Random

import numpy as np
import pytest

from orchard.core import engine
from orchard.model.topology import ancestry, check_trees, mean_depth
from orchard.reconstruct import deep, tuning
from orchard.reconstruct.instance import search_instance
from orchard.reconstruct.nodes import NodeReads
from orchard.reconstruct.options import SearchOptions
from orchard.reconstruct.pools import PooledTree, cut_chains, pool_chains
from orchard.reconstruct.refine import Refiner
from tests import twins
from tests.reconstruct.test_search import assert_same_trees, reads_of, search

CLONES = np.tile([[45, 40, 48], [30, 5, 20], [10, 30, 0], [20, 0, 15]], 2)  # variant reads in 100
TRUE_PARENTS = np.array([0, 1, 1, 2])


def deep_reads(seed, size=120):
    return reads_of(np.random.default_rng(seed).binomial(100, np.repeat(CLONES, size, axis=0) / 100))


def tree_with_chains(rng, n_nodes):
    return np.where(rng.random(n_nodes) < 0.8, np.arange(n_nodes), rng.integers(np.arange(n_nodes) + 1))


@pytest.mark.parametrize("length", [1, 3, 100])
@pytest.mark.parametrize("seed", range(4))
def test_pooled_chains_expand_to_the_tree_that_they_came_from(seed, length):
    rng = np.random.default_rng(seed)
    parents = tree_with_chains(rng, 60)
    pieces = cut_chains(parents, length)
    assert np.bincount(pieces.pools).max() <= length
    n_pieces = len(pieces.parents)
    pooled = pool_chains(pieces, rng.random((n_pieces + 1, 2)), np.ones((n_pieces, 2)), 1)
    assert len(pooled.parents) == len(cut_chains(parents, 100).parents) < 60
    for tree in (pieces, pooled):
        np.testing.assert_array_equal(tree.expanded(-np.arange(60.0)), parents)


def test_the_most_alike_neighbours_pool_first_and_unlike_ones_never():
    phi = np.array([1, 0.9, 0.89, 0.86, 0.5, 0.48])[:, None]
    chain = cut_chains(np.arange(5), 1)
    found = [pool_chains(chain, phi, np.full((5, 1), 0.05**2), n_pools).pools.tolist() for n_pools in (4, 3, 1)]
    assert found == [[1, 1, 2, 3, 4], [1, 1, 2, 3, 3], [1, 1, 1, 2, 2]]


@pytest.mark.parametrize("seed", range(4))
def test_emptied_pools_leave_the_ancestry_of_the_others(seed):
    rng = np.random.default_rng(seed)
    parents, pools = tree_with_chains(rng, 30), rng.integers(1, 31, 20)
    tree = PooledTree(np.arange(1, 31), parents).regrouped(pools)
    assert len(tree.parents) == len(set(pools))
    np.testing.assert_array_equal(
        ancestry(tree.parents)[np.ix_(tree.pools, tree.pools)], ancestry(parents)[np.ix_(pools, pools)]
    )


@pytest.mark.parametrize("monoprimary", [False, True])
def test_a_deep_tree_has_its_clones_relations_and_fits_as_well_as_without_pools(monkeypatch, monoprimary):
    reads = deep_reads(5)
    drawn, refined = (search(reads, num_instances=1, refine=n, force_monoprimary=monoprimary).best for n in (0, 4))
    assert mean_depth(refined.parents) > tuning.DEEP * reads.n_mutations**0.5
    assert refined.log_likelihood > drawn.log_likelihood + 20
    assert not monoprimary or (refined.parents == 0).sum() == 1
    clone = np.repeat(np.arange(1, 5), 120)
    agrees = ancestry(refined.parents)[1:, 1:] == ancestry(TRUE_PARENTS)[np.ix_(clone, clone)]
    assert agrees[clone[:, None] != clone].mean() > 0.99
    monkeypatch.setattr(tuning, "DEEP", np.inf)
    unpooled = search(reads, num_instances=1, force_monoprimary=monoprimary).best
    assert unpooled.log_likelihood != refined.log_likelihood > unpooled.log_likelihood - 10


def test_mutations_without_variant_reads_are_no_ancestors_in_a_deep_tree():
    variant = np.vstack([deep_reads(9).variant, np.zeros((200, CLONES.shape[1]), dtype=int)])
    parents = search(reads_of(variant), num_instances=1).best.parents
    assert parents.max() <= len(variant) - 200


def test_a_small_pool_does_not_take_the_mutations_of_a_large_neighbour():
    variant = np.random.default_rng(10).binomial(100, np.repeat([[0.2, 0.2], [0.22, 0.18]], [950, 50], axis=0))
    reads = reads_of(variant)
    nodes = NodeReads.gather(np.arange(1, 1001), reads.variant, reads.total, reads.omega)
    rules = {"monoprimary": False}
    refiner = Refiner(nodes, np.ones((1000, 2)), np.arange(1, 1001), rules, Random(0), engine.Control())
    tree = PooledTree(np.repeat([1, 2], [950, 50]), np.array([0, 0]))
    without, weighted = ((deep.reassign(refiner, tree, prior).pools == 2).sum() for prior in (0, tuning.SIZE_PRIOR))
    assert weighted < 100 < 300 < without


def test_a_large_search_without_refinement_is_the_plain_sampler(monkeypatch):
    reads = deep_reads(11, 105)
    large = search(reads, num_instances=1, refine=0)
    monkeypatch.setattr(tuning, "MANY_NODES", 10**6)
    assert_same_trees(large, search(reads, num_instances=1, refine=0))


def test_a_tree_that_is_scored_in_pieces_is_refined_as_well(monkeypatch):
    reads = deep_reads(6)
    whole = search(reads, num_instances=1).best
    monkeypatch.setattr(tuning, "PIECES", 150)
    assert search(reads, num_instances=1).best.log_likelihood > whole.log_likelihood - 15


def test_single_precision_fits_as_well_as_double_where_reads_are_missing(monkeypatch):
    rng = np.random.default_rng(7)
    reads, _ = twins.random_reads(rng, 420, 12, depth=1000)
    covered = rng.random(reads.total.shape) > 0.1
    reads = replace(reads, variant=reads.variant * covered, total=reads.total * covered)
    single = search(reads, num_instances=2).best
    monkeypatch.setattr(tuning, "LEAST_SINGLE_VARIANCE", np.inf)
    assert single.log_likelihood == pytest.approx(search(reads, num_instances=2).best.log_likelihood, rel=0.01)


@pytest.mark.parametrize("shape", ["deep", "shallow"])
def test_a_second_core_changes_nothing(monkeypatch, shape):
    monkeypatch.setattr(tuning, "CELLS_WORTH_A_THREAD", 0)
    reads = deep_reads(8, 200) if shape == "deep" else twins.random_reads(np.random.default_rng(8), 450, 9)[0]
    nodes = NodeReads.gather(np.arange(1, reads.n_mutations + 1), reads.variant, reads.total, reads.omega)
    options = SearchOptions(sparsity=0.3)
    (one,), (two,) = (search_instance(nodes, options, 0, engine.Control(), cores) for cores in (1, 2))
    np.testing.assert_array_equal(one, two)
    np.testing.assert_array_equal(nodes.fit(one), nodes.fit(one, cores=2))
    assert_same_trees(*(search(reads, num_instances=1, num_cpu_cores=cores) for cores in (1, 2)))


@pytest.mark.parametrize("seed", range(12))
def test_any_options_and_odd_reads_give_large_trees_that_meet_the_sum_constraint(seed):
    rng = np.random.default_rng(seed)
    reads = deep_reads(seed, 105)
    scale = rng.choice([1, 1, 10**7]) * (rng.random(reads.total.shape) > rng.choice([0, 0.1, 0.9]))
    odd = rng.random(reads.total.shape) < rng.choice([0, 0.02])
    omega = np.where(odd, rng.choice([0, 1e-9, 0.3, 1], odd.shape), 0.5)
    reads = replace(reads, variant=reads.variant * scale, total=reads.total * scale, omega=omega)
    choices = {
        "beam_width": [1, 2],
        "model": ["sbs", "bs"],
        "node_order": ["fsum", "random"],
        "max_placements": [1, 10],
        "force_monoprimary": [False, True],
        "refine": [0, 1, 3],
    }
    options = {name: values[rng.integers(len(values))] for name, values in choices.items()}
    trees = search(reads, num_instances=1, seed=seed, **options)
    check_trees(trees.parents)
    for parents, phi in zip(trees.parents, trees.phi, strict=True):
        assert twins.meets_sum_constraint(parents, phi)
        assert not options["force_monoprimary"] or (parents == 0).sum() == 1
