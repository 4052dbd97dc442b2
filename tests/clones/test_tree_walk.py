"""The walk over clone trees, against integration on a grid and enumeration of all trees."""

from collections import Counter

import numpy as np
import pytest
from scipy.special import softmax

from orchard.clones.cells import padded
from orchard.clones.clone_tree import TreePosterior
from orchard.model.topology import ancestry
from tests.clones import twins

SETTINGS = {"slab_odds": 3.0, "founder_cost": 0.0, "depth_cost": 0.0, "temperatures": np.ones(1), "moves": 0, "seed": 0}


def measured(parents, seed, n_samples=2, deviation=0.03):
    """Fractions and variances, root first, that this tree could have given."""
    rng = np.random.default_rng(seed)
    own = rng.dirichlet(np.full(len(parents) + 1, 0.7), n_samples).T
    fractions = own + ancestry(parents) @ own
    fractions[1:] += rng.normal(0, deviation, fractions[1:].shape)
    return fractions.clip(0), np.full(fractions.shape, deviation**2)


def walk(engine, fractions, variances, parents, **changes):
    arguments = SETTINGS | {"control": engine.Control()} | changes
    return engine.walk_trees(padded(fractions), padded(variances), parents, **arguments)


@pytest.mark.parametrize("seed", range(8))
def test_the_marginal_likelihood_matches_its_twin(engine, seed):
    parents = np.random.default_rng(seed).integers(np.arange(4) + 1)
    fractions, variances = measured(parents, seed)
    exact = twins.tree_log_likelihood(parents, fractions, variances, SETTINGS["slab_odds"])
    assert walk(engine, fractions, variances, parents)[1][0] == pytest.approx(exact, abs=0.4)


def test_founders_and_depth_cost_what_they_should(engine):
    parents = np.array([0, 1, 2, 0])
    free, charged = (
        walk(engine, *measured(parents, 0), parents, **costs)[1][0]
        for costs in ({}, {"founder_cost": 10.0, "depth_cost": 0.5})
    )
    assert free - charged == pytest.approx(10 + 0.5 * np.log(3 * 2), abs=1e-4)


@pytest.mark.parametrize("seed", range(3))
def test_the_walk_visits_trees_in_proportion_to_their_posterior(engine, seed):
    start = np.array([0, 1, 1, 2])
    problem, trees = measured(start, seed, deviation=0.08), list(twins.all_trees(4))
    posterior = softmax([walk(engine, *problem, parents)[1][0] for parents in trees])
    visits = Counter(map(tuple, walk(engine, *problem, start, temperatures=np.ones(20_000), moves=10)[0].tolist()))
    found = np.array([visits[tuple(parents.tolist())] for parents in trees]) / 20_000
    assert posterior.max() < 0.8
    assert abs(found - posterior).sum() / 2 < 0.05


def test_the_kernel_refuses_what_it_could_not_safely_read(engine):
    parents = np.array([0, 1, 1])
    fractions, variances = measured(parents, 0)
    for arguments in (
        (fractions, variances, np.array([0, 3, 2])),
        (fractions, variances, np.array([0, 1, -1])),
        (fractions, variances, parents[:2]),
        (fractions, variances[:2], parents),
        (fractions[:, :0], variances[:, :0], parents),
    ):
        with pytest.raises(ValueError, match="the core needs"):
            walk(engine, *arguments)


def test_the_typical_tree_replaces_one_that_the_posterior_rules_out():
    trees = TreePosterior(np.array([[0.9, 0.9], [0.7, 0.15], [0.15, 0.7]]), np.full((3, 2), 1e-4))
    assert trees.most_typical(np.array([0, 1, 2]), np.random.default_rng(0)).tolist() == [0, 1, 1]
