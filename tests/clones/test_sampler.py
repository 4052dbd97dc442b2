"""The compiled sampler, against numerical integration and against listing every partition and tree."""

from collections import Counter
from dataclasses import replace

import numpy as np
import pytest
from scipy.special import logsumexp, softmax
from scipy.stats import betabinom, binom, poisson

from orchard.clones import chain as chains
from orchard.clones.chain import pack_priors, pack_samples
from orchard.clones.evidence import Evidence
from orchard.clones.options import ClusterOptions
from orchard.clones.start import first_observation, pooled_at, with_trunk, with_wider_copy_error
from orchard.core import _portable_sampler, engine
from orchard.core.sampler_types import Level, Plan
from orchard.model.posterior import OUTSIDE, draw_ancestry
from orchard.model.reads import Reads
from orchard.model.topology import ancestry
from orchard.simulate import SimulationOptions, simulate_patient
from tests.clones import twins

ABSENT, WEIGHTS, MEANS, FOUNDER_COST = 0.4, (0.1, 0.2, 0.3), (0.02, 0.07, 0.4), 1.0
CONCENTRATION, SMALL_SIZE = 2.0, 0.8
PRIOR = twins.share_prior(ABSENT, WEIGHTS, MEANS)


def plain_priors(n_samples, n_mutations=1, **levels):
    """Binomial reads and no exceptions, with every level fixed."""
    fixed = np.tile([1e-20, 0, 1e3], (len(Level), 1))
    fixed[: Level.MISFITS, 0] = 1e-4, 1e-4, 1e-9, 1e-3, 1e-4
    fixed[Level.ABSENT : Level.MISCALLED, 0] = ABSENT, *WEIGHTS, CONCENTRATION, SMALL_SIZE / n_mutations
    for name, value in levels.items():
        fixed[Level[name], 0] = value
    return pack_priors(np.full(n_samples, np.nan), ClusterOptions())._replace(
        levels=fixed,
        mean_shares=MEANS,
        founder_cost=FOUNDER_COST,
        unrelated=0,
        rare_clones=0,
        common_clones=0,
        twin_exclusion=0,
        twin_cost=0,
        largest_outside=0,
    )


def chain_on(variant, total, **levels):
    ids, samples = ([f"{kind}{n}" for n in range(count)] for kind, count in zip("mS", total.shape, strict=True))
    reads = Reads(ids, samples, variant, total, np.full(total.shape, 0.5))
    observation = replace(first_observation(reads), error_rate=np.zeros(len(samples)))
    evidence = Evidence.of_reads(reads, np.arange(len(ids)), observation)
    return with_trunk(
        evidence, np.full(len(samples), np.nan), plain_priors(len(samples), len(ids), **levels), observation
    )


def pooled_reads(parents, seed, clonal_reads):
    """Counts, clones x 2 samples, that this tree could have given, with some shares of 0."""
    rng = np.random.default_rng(seed)
    own = rng.dirichlet(np.ones(len(parents) + 1), 2).T * (rng.random((len(parents) + 1, 2)) > 0.25) * 0.8
    return rng.poisson(clonal_reads * (own + ancestry(parents) @ own)[1:])


def walk(sampler, parents, counts, clonal_reads, sweeps=0, seed=0, systematic=1e-4):
    clones = pooled_at(parents, np.ones(len(parents), np.int64), counts / clonal_reads, clonal_reads)
    samples = pack_samples(np.ones(2), np.full(2, np.nan), np.full(len(Level) + 2, 1e-3), np.zeros(2), np.ones(2))
    shares = ABSENT, np.divide(WEIGHTS, MEANS), systematic
    return sampler.walk(clones, samples, plain_priors(2), shares, sweeps, seed, engine.Control())


@pytest.mark.parametrize("clonal_reads", [60, 1000])
@pytest.mark.parametrize("seed", range(10))
def test_the_integrated_shares_match_numerical_integration(sampler, seed, clonal_reads):
    parents = np.random.default_rng(seed).integers(np.arange(1 + seed % 4) + 1)
    counts = pooled_reads(parents, seed, clonal_reads)
    exact = twins.log_shape_prior(parents, FOUNDER_COST)
    for own in counts.T[:, :, None]:
        exact += twins.log_evidence(parents, poisson.pmf(own, clonal_reads * twins.GRID) / poisson.pmf(own, own), PRIOR)
    assert walk(sampler, parents, counts, clonal_reads)[1] == pytest.approx(
        exact, abs=0.15 * counts.size
    )  # it takes sums as normal


def test_a_vague_clone_makes_no_room_for_its_sibling(sampler):
    counts, clonal_reads = np.array([[500, 500], [800, 100], [1, 0]]), np.array([[1000], [1000], [3]])
    assert walk(sampler, np.array([0, 1, 1]), counts, clonal_reads)[1] < -30


def test_no_systematic_error_excuses_a_child_far_above_its_parent(sampler):
    def cost(child):
        fractions = np.array([[[0.5, 0.8], [own, 0.3]] for own in (0.5, child)])
        fits, exceeds = (walk(sampler, np.array([0, 1]), own * 1e5, 1e5, systematic=0.08)[1] for own in fractions)
        return fits - exceeds

    assert cost(0.53) < 1
    assert cost(0.65) > 300


@pytest.mark.parametrize(
    ("fractions", "samples_unlike_noise"), [([0.4, 0.6], 0), ([0, 0.6], 1), ([0.4, 1], 1), ([0, 1], 2)]
)
def test_a_cluster_outside_the_tree_pays_for_each_sample_that_it_lacks_or_fills(
    sampler, fractions, samples_unlike_noise
):
    chain = chain_on(np.full((1, 2), 50), np.full((1, 2), 100), MISFITS=0.01)
    clusters = pooled_at(np.array([0, OUTSIDE]), np.array([400, 40]), np.array([[1, 1], fractions]), 1e4)
    chain = replace(chain, state=chain.state._replace(clones=clusters))
    free, charged = (
        replace(chain, priors=chain.priors._replace(largest_outside=100, lineage_cost=cost)).assign(chain.evidence)
        for cost in (0, 0.1)
    )
    assert free.tree_score - charged.tree_score == pytest.approx(0.1 * 40 * samples_unlike_noise, abs=0.6)


@pytest.mark.parametrize("seed", range(3))
def test_the_walk_visits_trees_in_proportion_to_their_posterior(sampler, seed):
    parents, trees = np.array([0, 1, 1, 2]), twins.all_trees(4)
    counts, visits = pooled_reads(parents, seed, 40), Counter()
    posterior = softmax([walk(sampler, own, counts, 40)[1] for own in trees])
    for step in range(3000):
        parents = walk(sampler, parents, counts, 40, 2, step)[0]
        visits[tuple(parents.tolist())] += 1
    assert posterior.max() < 0.8
    assert abs(np.array([visits[tuple(own.tolist())] for own in trees]) / 3000 - posterior).sum() / 2 < 0.08


def relations(labels, parents):
    """(Same clone, above) x mutations x mutations."""
    return np.array([labels[:, None] == labels, draw_ancestry(parents)[labels][:, labels]])


@pytest.mark.parametrize(
    ("frequencies", "depth"),
    [
        ([[0.7], [0.55], [0.15]], 150),
        ([[0.8, 0.6], [0.7, 0.6], [0.3, 0], [0.2, 0.1]], 120),
        ([[0.4, 0.1], [0.3, 0.2], [0.1, 0.3], [0.1, 0.02]], 400),
        ([[0.8], [0.7], [0.4], [0.3], [0.05]], 200),
    ],
)
def test_the_sampler_matches_full_enumeration(frequencies, depth):
    total = np.full(np.shape(frequencies), depth)
    variant, n_mutations = np.rint(total * frequencies / 2).astype(int), len(total)
    by_mutation = binom.pmf(variant[:, :, None], depth, twins.GRID / 2)
    trees, states, scores = {size: twins.all_trees(size) for size in range(1, n_mutations + 1)}, [], []
    for labels in twins.all_partitions(n_mutations):
        by_clone = np.array([by_mutation[labels == label].prod(axis=0) for label in range(1, labels.max() + 1)])
        for parents in trees[labels.max()]:
            states.append((relations(labels, parents), len(parents)))
            scores.append(
                twins.log_partition_prior(labels, CONCENTRATION, SMALL_SIZE)
                + twins.log_shape_prior(parents, FOUNDER_COST)
                + sum(twins.log_evidence(parents, own, PRIOR) for own in by_clone.transpose(1, 0, 2))
            )
    weights = softmax(scores)
    assert weights.max() < 0.6
    draws = chain_on(variant, total).draws(Plan(6000, 1, 2, 1), np.random.default_rng(0), engine.Control())[100:]
    found = np.mean([relations(draw.choices[:, 0], draw.clones.parents) for draw in draws], axis=0)
    assert found == pytest.approx(np.average([own for own, _ in states], 0, weights), abs=0.06)
    sizes = np.bincount([len(draw.clones.sizes) for draw in draws], minlength=n_mutations + 1) / len(draws)
    assert sizes == pytest.approx(np.bincount([size for _, size in states], weights), abs=0.06)


@pytest.mark.parametrize("overdispersion", [1e-6, 0.003, 0.05])
@pytest.mark.parametrize("n_samples", [1, 3, 11])
def test_a_mutations_weights_are_beta_binomial(sampler, n_samples, overdispersion):
    rng = np.random.default_rng(n_samples)
    fractions = rng.uniform(0.2, 0.9, n_samples) * np.array([[1], [0.8]])
    total = rng.poisson(150, (30, n_samples))
    variant, sizes = rng.binomial(total, fractions[rng.integers(2, size=30)] / 2), np.array([3000, 1000])
    chain = chain_on(variant, total, OVERDISPERSION=overdispersion)
    chain = replace(chain, state=chain.state._replace(clones=pooled_at(np.array([0, 1]), sizes, fractions, 1e7)))
    precision, vafs = 1 / overdispersion - 1, fractions[:, None] / 2
    exact = betabinom.logpmf(variant, total, precision * vafs, precision * (1 - vafs))
    exact = (exact - binom.logpmf(variant, total, variant / total)).sum(axis=2).T + np.log(sizes)
    found = chain.assign(chain.evidence)
    assert found.log_weights == pytest.approx(logsumexp(exact, axis=1), abs=0.02 * n_samples)
    assert found.shares == pytest.approx(softmax(exact, axis=1), abs=0.01)


def solid_chain():
    design = {"mutations": 60, "clones": 4, "samples": 3, "copy_number": 0.5, "subclonal_copy_number": 0.4}
    reads = simulate_patient(SimulationOptions(solid=True, purity=(0.6,), min_variant_reads=3, **design)).reads
    given, observation = np.full(3, 0.6), replace(first_observation(reads), purity=np.full(3, 0.6))
    evidence = Evidence.of_reads(reads, np.arange(reads.n_mutations), observation)
    return with_trunk(evidence, given, pack_priors(given, ClusterOptions(), len(evidence)), observation)


@pytest.mark.parametrize(
    ("found", "is_exact", "widened"),
    [((0.02, 0.1), False, 0.3), ((0.02, 0.6), False, 0.8), ((0.005, 0.005), True, 0.005)],
)
def test_the_copy_number_error_is_widened_within_its_limit_unless_it_is_fixed(found, is_exact, widened):
    chain, place = solid_chain(), Level.COPY_ERROR
    chain = replace(chain, priors=pack_priors(chain.given, ClusterOptions(exact_copy_numbers=is_exact)))
    levels = np.tile(chain.state.levels, (2, 1))
    levels[:, place] = found
    after = with_wider_copy_error([replace(chain, state=chain.state._replace(levels=own)) for own in levels])
    for own in after:
        assert own.state.levels[place] == pytest.approx(widened)
        assert np.array_equal(np.delete(own.state.levels, place), np.delete(chain.state.levels, place))


def test_every_build_draws_the_same(monkeypatch):
    def last_draw():
        return solid_chain().advanced(Plan(1, 12, 2, 0.5), np.random.default_rng(0), engine.Control()).state

    native = last_draw()
    monkeypatch.setattr(chains, "sampler", _portable_sampler)
    portable = last_draw()
    assert np.array_equal(native.choices, portable.choices)
    assert np.array_equal(native.clones.pooled, portable.clones.pooled)


def test_the_sampler_refuses_what_it_could_not_safely_read(sampler):
    chain = solid_chain().advanced(Plan(1, 2, 2, 1), np.random.default_rng(0), engine.Control())
    state, clones, table = chain.state, chain.state.clones, chain.evidence.table
    for broken in (
        replace(chain, state=state._replace(choices=state.choices + 1000)),
        replace(chain, state=state._replace(choices=state.choices[1:])),
        replace(chain, state=state._replace(clones=clones._replace(parents=np.arange(len(clones.sizes)) + 1))),
        replace(chain, state=state._replace(clones=clones._replace(pooled=clones.pooled[1:]))),
        replace(chain, state=state._replace(levels=-state.levels)),
        replace(chain, evidence=replace(chain.evidence, table=table._replace(starts=table.starts + 1))),
        replace(chain, evidence=replace(chain.evidence, segment_of=chain.evidence.segment_of + 1)),
    ):
        with pytest.raises(ValueError, match="the core needs"):
            broken.draws(Plan(1, 1, 1, 1), np.random.default_rng(0), engine.Control())
