"""The sums over histories, against the definitions that they stand for."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.special import expit, logit, logsumexp
from scipy.stats import binom, norm

from orchard.clones.evidence import Evidence
from orchard.clones.posterior import Posterior, core_arguments
from orchard.clones.prior import clone_costs
from orchard.clones.start import empty_mixture, first_observation
from orchard.core import _portable
from orchard.core.history_types import HistoryFit
from orchard.model.reads import CellState, Reads
from orchard.simulate import SimulationOptions, simulate_patient
from tests.clones import twins

rng = np.random.default_rng


def true_mixture(seed, samples=3, **design):
    """The evidence of an unstable tumour, and a mixture with its true clones."""
    design = {"copy_number": 0.5, "subclonal_copy_number": 0.4, "purity": (0.6,), "mutations": 40} | design
    patient = simulate_patient(SimulationOptions(solid=True, clones=4, samples=samples, seed=seed, **design))
    reads, observation = patient.reads, first_observation(patient.reads)
    evidence = Evidence.of_reads(reads, np.arange(reads.n_mutations), observation)
    subclones = patient.solid.ccf[1:]
    mixture = empty_mixture(evidence, observation, np.full(samples, 0.6)).observed(bias=0.0)
    return evidence, mixture.with_clones(np.full(len(subclones), 10.0), subclones, np.ones_like(subclones))


def one_clone(variant, total, vaf, states=None, **noise):
    """The posterior of plain counts under one clone with these VAFs."""
    ids, samples = ([f"{prefix}{n}" for n in range(count)] for prefix, count in zip("mS", total.shape, strict=True))
    reads, ones = Reads(ids, samples, variant, total, np.ones(total.shape), states=states), np.ones(len(vaf))
    noise = {"overdispersion": 0.0, "bias": 0.0, "error_rate": ones * 1e-6} | noise
    observation = replace(first_observation(reads), **noise)
    evidence = Evidence.of_reads(reads, np.arange(len(ids)), observation)
    mixture = replace(empty_mixture(evidence, observation, ones), observation=observation, outliers=None)
    return Posterior(evidence, mixture.with_clones(np.ones(1), vaf[None], ones[None]))


@pytest.mark.parametrize("seed", range(6))
def test_the_sums_match_their_twin(engine, seed):
    design = [{}, {"reported_copies": "whole", "doubling": "trunk"}, {"samples": 8, "depth": 30}][seed % 3]
    arguments = core_arguments(*true_mixture(seed, **design))
    found = HistoryFit(*engine.sum_histories(*arguments, 8.0, False))
    log_likelihoods, shares = twins.sum_histories(*arguments)
    assert found.log_likelihoods == pytest.approx(log_likelihoods, abs=0.15)
    assert found.shares == pytest.approx(shares, abs=0.03)


def test_every_build_gives_the_same_sums(engine):
    arguments = core_arguments(*true_mixture(0, samples=11))
    for own, portable in zip(*(core.sum_histories(*arguments, 8.0, True) for core in (engine, _portable)), strict=True):
        assert np.array_equal(own, portable)


@pytest.mark.parametrize("overdispersion", [0, 0.001, 0.1])
@pytest.mark.parametrize("depth", [1, 30, 1000, 100_000])
def test_counted_cells_are_beta_binomial(overdispersion, depth):
    vaf, total = np.array([0.0005, 0.02, 0.3, 0.95] * 3), np.full((20, 12), depth)
    variant = rng(0).binomial(total, vaf)
    found = one_clone(variant, total, vaf, overdispersion=overdispersion).fit.log_likelihoods
    exact = twins.cell_log_likelihoods(variant, total, vaf + 1e-6, overdispersion).sum(axis=1)
    assert found == pytest.approx(exact, abs=0.2)


@pytest.mark.parametrize("threshold", [3, 8])
@pytest.mark.parametrize("assayed", [1, 0.2])
def test_a_missing_call_has_the_chance_of_too_few_reads(threshold, assayed):
    total, states = np.full((1, 1), 200), np.full((1, 1), CellState.NOT_CALLED, dtype=np.int8)
    noise = {"least_reads": np.array([threshold]), "least_vaf": np.zeros(1), "assayed": np.array([assayed])}
    for vaf in np.geomspace(0.001, 0.2, 15):
        found = one_clone(total * 0, total, np.array([vaf]), states, **noise).fit.log_likelihoods[0]
        assert np.exp(found) == pytest.approx(1 - assayed + assayed * binom.cdf(threshold - 1, 200, vaf), abs=0.08)


def test_the_bias_is_integrated_out():
    vaf, total = rng(0).uniform(0.05, 0.5, 20), np.full((6, 20), 200)
    variant = rng(1).binomial(total, expit(logit(vaf) + rng(2).normal(0, 0.1, (6, 1))))
    shifts = np.linspace(-1, 1, 401)[:, None, None]
    on_grid = binom.logpmf(variant, total, expit(logit(vaf) + shifts)) - binom.logpmf(variant, total, variant / total)
    exact = logsumexp(on_grid.sum(axis=2) + norm.logpdf(shifts[..., 0], 0, 0.1), axis=0) + np.log(0.005)
    assert one_clone(variant, total, vaf, bias=0.01).fit.log_likelihoods == pytest.approx(exact, abs=0.4)


@pytest.mark.parametrize("vaf", [0.001, 0.1, 0.5])
def test_a_bias_never_makes_a_far_mutation_fit_better_than_perfectly(vaf):
    total = np.full((2, 50), 500)
    assert (one_clone(total * [[0], [1]] // 2, total, np.full(50, vaf), bias=0.25).fit.log_likelihoods < 0).all()


def test_the_m_step_leads_to_the_pooled_vaf():
    total = np.full((50, 3), 100)
    variant = rng(0).binomial(total, [0.05, 0.2, 0.45])
    found = one_clone(variant, total, np.full(3, 0.3)).estimates[0]
    assert found == pytest.approx(variant.mean(axis=0) / 100, abs=1e-3)


def test_a_clone_pays_for_the_samples_in_which_it_differs():
    def cost(differing):
        fractions = np.full((2, 40), 0.8)
        fractions[1, :differing] = 0.2
        return clone_costs(np.array([50.0, 10.0]), fractions, np.full((2, 40), [[8_000.0], [1_600.0]]))[1]

    assert 0 < cost(0) < cost(1) < cost(4) < cost(40) / 4


def test_the_kernel_refuses_what_it_could_not_safely_read(engine):
    sound = core_arguments(*true_mixture(0))
    mutations, table, _, clones = sound
    unsound = [
        (0, {"labels": mutations.labels * 0 + len(clones.fractions)}),
        (1, {"segment_of": table.segment_of - 1}),
        (1, {"segment_of": table.segment_of + 1}),
        (1, {"starts": table.starts * 2}),
        (1, {"starts": table.starts * 0}),
        (1, {"kinds": table.kinds + 100}),
        (3, {"n_mixed": 0}),
        (3, {"n_mixed": 99}),
        (3, {"n_trunks": 2}),
    ]
    for place, part in enumerate(sound):
        arrays = {name: values for name, values in part._asdict().items() if isinstance(values, np.ndarray)}
        unsound += [(place, {name: value}) for name, values in arrays.items() for value in (None, values[:1])]
    for place, change in unsound:
        with pytest.raises(ValueError, match="the core needs"):
            engine.sum_histories(*sound[:place], sound[place]._replace(**change), *sound[place + 1 :], 8.0, True)
