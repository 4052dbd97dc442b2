"""The kernels that only large trees use."""

from importlib import import_module

import numpy as np
import pytest

from orchard.core import _portable, _portable_single
from orchard.model.topology import check_trees
from orchard.reconstruct.nodes import NodeReads
from tests import twins
from tests.core.test_search import EVERYTHING, problem, search

RULES = EVERYTHING | {"width": 3, "max_enumerated": 4}


@pytest.fixture
def single(engine):
    return import_module(f"{engine.__name__}_single")


def cost(parents, f, s):
    return ((_portable.project(np.array(parents), f, s)[1:] - f) ** 2 / s).sum() / 2


def clones(seed, size, noise):
    """A trunk and two branches, each of `size` nodes in 6 samples, most frequent first."""
    centres = np.repeat([[0.9] * 6, [0.6, 0.2] * 3, [0.1, 0.5] * 3], size, axis=0)
    f = np.random.default_rng(seed).normal(centres, noise)
    return f[np.argsort(-f.sum(axis=1))], np.full_like(f, noise**2)


def in_batches(engine, f, s, parents, rules=RULES, second_core=False):
    order = np.arange(1, len(f) + 1)
    return engine.improve_in_batches(
        f, s, parents, order, rules, seed=3, control=_portable.Control(), second_core=second_core
    )


@pytest.mark.parametrize("beam_width", [1, 3])
@pytest.mark.parametrize("seed", range(3))
def test_pooling_chains_while_drawing_costs_little_fit(engine, seed, beam_width):
    f, s = clones(seed, 100, 0.03)
    open_chains = search(engine, f, s, RULES, beam_width=beam_width)
    pooled = search(engine, f, s, RULES, beam_width=beam_width, longest_chain=12)
    check_trees(np.array(pooled))
    assert len(set(pooled)) == beam_width
    assert pooled != open_chains
    assert cost(pooled[0], f, s) < 1.08 * cost(open_chains[0], f, s)


def test_nodes_that_their_reads_tell_apart_are_never_pooled(engine):
    f = np.linspace([0.99] * 3, [0.6] * 3, 80)
    order = np.random.default_rng(0).permutation(80)
    (tree,) = search(engine, f[order], np.full_like(f, 1e-7), RULES, longest_chain=2)
    assert [order[parent - 1] if parent else -1 for parent in tree] == (order - 1).tolist()


@pytest.mark.parametrize("monoprimary", [False, True])
@pytest.mark.parametrize("seed", range(6))
def test_batches_of_moves_lower_the_cost_as_single_moves_do(engine, seed, monoprimary):
    *_, f, s = problem(seed, 70, 5, 60)
    rules = RULES | {"monoprimary": monoprimary}
    start = np.r_[0, np.random.default_rng(seed).integers(1, np.arange(2, 71))]  # with one founder
    batched = one_by_one = start
    for _ in range(4):
        before = cost(batched, f, s)
        batched = in_batches(engine, f, s, batched, rules)
        one_by_one = engine.improve(f, s, one_by_one, np.arange(1, 71), rules, seed=3, control=engine.Control())
        check_trees(batched[None])
        assert cost(batched, f, s) < before + 1e-4
        assert not monoprimary or (batched == 0).sum() == 1
    assert cost(start, f, s) - cost(batched, f, s) > 0.9 * (cost(start, f, s) - cost(one_by_one, f, s))


@pytest.mark.parametrize("seed", range(4))
def test_batches_give_the_same_tree_on_two_cores_and_in_both_builds(engine, single, seed):
    _, parents, f, s = problem(seed, 150, 11, 50)
    rules = RULES | {"sparsity": 0.3}
    for build, portable in ((engine, _portable), (single, _portable_single)):
        expected = in_batches(portable, f, s, parents, rules)
        assert (expected != parents).any()
        np.testing.assert_array_equal(in_batches(build, f, s, parents, rules, second_core=True), expected)


@pytest.mark.parametrize("seed", range(3))
def test_single_precision_takes_the_cheapest_placement_at_each_step(single, seed):
    rng = np.random.default_rng(seed)
    f, s = rng.random((10, 11)), 10 ** rng.uniform(-4, -1, (10, 11))
    f[rng.random(f.shape) < 0.1], s[rng.random(f.shape) < 0.1] = 0, 100
    tree = ()
    for rows in range(1, 11):
        costs = twins.extension_costs(tree, f, s)
        (tree,) = search(single, f[:rows], s[:rows], stochastic=False)
        assert costs[tree] < min(costs.values()) + 0.01


@pytest.mark.parametrize("n_pools", [1, 4, 9])
def test_each_node_goes_to_the_pool_that_the_binomial_prefers(engine, n_pools):
    rng = np.random.default_rng(n_pools)
    phi = np.vstack([np.ones(5), rng.uniform(0, 0.3, 5) + rng.uniform(0, 0.1, (n_pools, 5))])
    owners = np.repeat(np.arange(1, 101), rng.integers(1, 3, 100))
    total, omega = rng.integers(0, 300, (len(owners), 5)), rng.choice([0.25, 0.5, 1], (len(owners), 5))
    variant = rng.binomial(total, omega * phi[rng.integers(1, n_pools + 1, 101)[owners]])
    nodes = NodeReads.gather(owners, variant, total, omega)
    present = rng.integers(1, n_pools + 1, 100)
    log_priors = rng.normal(0, 2, n_pools + 1)
    found = engine.likeliest_pools(
        nodes.starts, nodes.variant, nodes.total, nodes.omega, present, phi, log_priors, engine.Control()
    )
    for node, pool in enumerate(found, 1):
        rows = owners == node
        exact = [twins.binomial_kernel(variant[rows], total[rows], omega[rows], row).sum() for row in phi[1:]]
        posterior = exact + log_priors[1:]
        assert posterior[pool - 1] > posterior.max() - 0.1


def test_a_node_without_reads_stays_in_its_pool(engine):
    zeros, pools = np.zeros((3, 2)), np.array([3, 1, 2])
    found = engine.likeliest_pools(
        np.arange(4), zeros, zeros, zeros + 0.5, pools, np.ones((4, 2)), np.zeros(4), engine.Control()
    )
    assert found.tolist() == pools.tolist()


@pytest.mark.parametrize(("pools", "n_priors"), [([0, 1], 3), ([1, 3], 3), ([1], 3), ([1, 2], 2)])
def test_pools_without_frequencies_or_priors_are_refused(engine, pools, n_priors):
    ones = np.ones((2, 2))
    with pytest.raises(ValueError, match="pool"):
        engine.likeliest_pools(
            np.arange(3), ones, ones, ones, np.array(pools), np.ones((3, 2)), np.zeros(n_priors), engine.Control()
        )
