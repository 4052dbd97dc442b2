"""Clustering as the library offers it, on patients whose clones are known."""

from collections import Counter
from dataclasses import replace

import numpy as np
import pytest
from scipy.stats import binom

from benchmarks.cases import ceiling_ari, find_cases
from orchard.clones import sampling
from orchard.clones.groups import group_mutations
from orchard.clones.options import ClusterOptions
from orchard.evaluate import EvaluationOptions, evaluate_trees, truth_trees
from orchard.formats.params import read_params
from orchard.model.errors import OptionError
from orchard.model.params import Params
from orchard.model.reads import Reads
from orchard.model.topology import preorder
from orchard.reconstruct import SearchOptions, fit_trees, reconstruct_trees
from orchard.simulate import SimulationOptions, simulate_patient
from orchard.workflow.clustering import cluster_mutations

QUICK = SearchOptions(num_instances=1, refine=0)
METHODS = ["likelihood", "ward"]


def simulate(**settings):
    return simulate_patient(SimulationOptions(**{"mutations": 200, "clones": 6, "seed": 11, **settings}))


def find_clones(reads, params=None, **options):
    return cluster_mutations(reads, reconstruct_trees(reads, params, QUICK), ClusterOptions(**options))


def compare(patient, clones):
    truth = truth_trees(patient.reads, patient.truth)
    return evaluate_trees(patient.reads, clones, truth, EvaluationOptions(best=True)).comparison


def make_reads(frequencies, depth=200):
    frequencies = np.array(frequencies, dtype=float)
    total = np.full(frequencies.shape, depth)
    variant = np.random.default_rng(0).binomial(total, frequencies / 2)
    ids, samples = ([f"{prefix}{n}" for n in range(count)] for prefix, count in zip("mS", total.shape, strict=True))
    return Reads(ids, samples, variant, total, np.full(total.shape, 0.5))


@pytest.mark.parametrize(
    "settings",
    [
        {},
        {"samples": 1, "clones": 3},
        {"samples": 3},
        {"samples": 100, "depth": 50},
        {"overdispersion": 0.02},
        {"copy_number": 0.6, "purity": (0.7,), "uneven_depth": 0.6},
    ],
    ids=str,
)
def test_accuracy_is_near_the_ceiling(settings):
    found, ceilings = [], []
    for seed in range({1: 12, 3: 12, 100: 2}.get(settings.get("samples"), 6)):  # few samples often leave a toss-up
        patient = simulate(seed=seed, **settings)
        found.append(compare(patient, find_clones(patient.reads, patient.params)).ari)
        ceilings.append(ceiling_ari(patient.reads, truth_trees(patient.reads, patient.truth)))
    assert np.mean(found) > 0.9 * np.mean(ceilings)


def test_missing_cells_do_not_split_clones():
    reads = make_reads([[0.9] * 8] * 60 + [[0.7, 0.1] * 4] * 40)
    covered = np.random.default_rng(1).random(reads.total.shape) > 0.3
    clones = find_clones(replace(reads, variant=reads.variant * covered, total=reads.total * covered))
    assert list(map(len, clones.clusters)) == [60, 40]


def test_a_bias_shared_by_all_samples_does_not_split_clones():
    rng = np.random.default_rng(1)
    phi = np.repeat([np.full(60, 0.9), rng.uniform(0, 0.9, 60)], [50, 30], axis=0)
    clones = find_clones(make_reads(phi * rng.lognormal(0, 0.06, (80, 1))))
    assert list(map(len, clones.clusters)) == [50, 30]


@pytest.mark.parametrize("overdispersion", [0, 0.01])
def test_overdispersion_is_recovered(overdispersion):
    patient = simulate(overdispersion=overdispersion, copy_number=0.4)
    found = find_clones(patient.reads).observation.overdispersion
    assert found == pytest.approx(overdispersion, abs=0.0015)


def test_garbage_is_flagged_with_its_kind_and_does_not_bend_the_tree():
    clean, patient = (simulate(mutations=570, clones=8, extend_probability=0.3, garbage=count) for count in (0, 30))
    clones = find_clones(patient.reads)
    garbage = set(patient.truth.garbage)
    assert len(garbage & set(clones.garbage)) >= 24
    assert len(set(clones.garbage) - garbage) <= 5
    without = compare(clean, find_clones(clean.reads))
    assert compare(patient, clones).relationship_loss <= without.relationship_loss + 0.01
    flags = dict(zip(clones.assignments.ids, clones.assignments.flags, strict=True))
    assert {mutation for mutation, flag in flags.items() if flag} == set(clones.garbage)
    kinds = zip(patient.truth.garbage, patient.garbage_kinds, strict=True)
    named = Counter(kind for mutation, kind in kinds if flags[mutation].startswith(kind[:4]))
    assert all(named[kind] >= 3 for kind in ("missed-copy-number", "lost", "recurrent", "artefact"))


def test_a_lone_trunk_mutation_is_not_taken_for_a_recurrent_one():
    left = np.linspace(0.1, 0.9, 10)
    clones = find_clones(make_reads([np.ones(10)] + [left] * 50 + [1 - left] * 50))
    assert (clones.clusters[0], clones.garbage, clones.best.parents.tolist()) == (("m0",), (), [0, 1, 1])


def test_many_flagged_mutations_bring_a_warning():
    clones = find_clones(simulate(garbage=60).reads)
    assert any("fit no clone" in warning for warning in clones.warnings)


@pytest.mark.parametrize("method", METHODS)
def test_the_result_is_whole(method):
    patient = simulate(purity=(0.8,))
    params = replace(patient.params, garbage=("s3",), warnings=("earlier",))
    clones = find_clones(patient.reads, params, method=method)
    assert (clones.garbage, clones.purity, clones.warnings) == (("s3",), params.purity, ("earlier",))
    assert preorder(clones.best.parents).tolist() == list(range(clones.n_nodes + 1))
    refit = fit_trees(patient.reads, Params(clones.samples, clones.clusters, clones.garbage, clones.parents[:1]))
    assert clones.best.phi == pytest.approx(refit.best.phi, abs=1e-4)
    given, scores = clones.assignments, clones.size_scores
    assert len(given.ids) == 199
    assert all(name in clones.clusters[node - 1] for name, node in zip(given.ids, given.nodes, strict=True))
    assert clones.n_nodes in scores.sizes
    if method == "ward":
        assert scores.sizes[scores.scores.argmin()] == clones.n_nodes
    else:
        drawn = (clones.posterior.parents >= 0).sum(axis=1)
        assert set(drawn) <= set(scores.sizes)
        assert np.exp(-scores.scores.min()) == pytest.approx(np.bincount(drawn).max() / len(drawn))


def test_probabilities_are_calibrated():
    reads = make_reads([[0.8, 0.6]] * 600 + [[0.6, 0.4]] * 400, depth=100)
    given = find_clones(reads).assignments
    right = given.nodes == np.repeat([1, 2], [600, 400])
    assert 0.8 < right.mean() < 0.97
    assert given.probability.mean() == pytest.approx(right.mean(), abs=0.03)


def test_ward_scores_follow_the_formula():
    reads = make_reads([[0.8, 0.6, 0.5]] * 5)
    trees = reconstruct_trees(reads, None, QUICK)
    fit = binom.logpmf(reads.variant, 200, trees.best.phi[1:].mean(axis=0) / 2)
    deviance = -2 * (fit - binom.logpmf(reads.variant, 200, reads.variant / 200)).sum()
    for criterion, factor in (("bic", 1), ("gic", np.log(3))):
        scores = cluster_mutations(reads, trees, ClusterOptions(method="ward", criterion=criterion)).size_scores
        assert scores.scores[0] == pytest.approx(deviance + 2 * 3 * np.log(5) * factor)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("wanted", [1, 3, 11, 40])
def test_the_number_of_clones_can_be_set(method, wanted):
    clones = find_clones(simulate(mutations=38, garbage=2).reads, method=method, num_clones=wanted)
    assert clones.n_nodes == wanted
    assert wanted in clones.size_scores.sizes


@pytest.mark.parametrize("method", METHODS)
def test_more_clones_than_mutations_are_refused(method):
    with pytest.raises(OptionError, match="--num-clones is 4"):
        find_clones(make_reads([[0.5]] * 3), method=method, num_clones=4)


@pytest.mark.parametrize("method", METHODS)
def test_one_founding_clone_can_be_forced(method):
    reads = make_reads([[0.9, 0, 0.5]] * 20 + [[0, 0.9, 0.4]] * 20)
    assert find_clones(reads, method=method).best.parents.tolist() == [0, 0]
    # Neither clone fits below the other, so the model gives up one mutation as a founder above both.
    forced = {"likelihood": [0, 1, 1], "ward": [0, 1]}[method]
    assert find_clones(reads, method=method, force_monoprimary=True).best.parents.tolist() == forced


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(
    ("count", "phi", "depth"), [(1, 0.5, 100), (9, 0, 100), (9, 2, 100), (9, 0.5, 0), (9, 0.5, 10**11)]
)
def test_degenerate_reads_give_one_clone(method, count, phi, depth):
    clones = find_clones(make_reads([[phi, phi]] * count, depth), method=method)
    assert list(map(len, clones.clusters)) == [count]


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("parents", [range(3000), [0] + [1] * 1000], ids=["chain", "star"])
def test_deep_and_wide_trees(method, parents):
    reads = make_reads([[0.9, 0.8]] * len(parents))
    trees = fit_trees(reads, Params(reads.samples, structures=np.array([parents])))
    assert sum(map(len, cluster_mutations(reads, trees, ClusterOptions(method=method)).clusters)) == len(parents)


def test_ready_made_clusters_are_split():
    patient = simulate()
    from_one_node = find_clones(patient.reads, Params(patient.reads.samples, (patient.reads.ids,)))
    assert compare(patient, from_one_node).ari >= compare(patient, find_clones(patient.reads)).ari - 0.02


def test_a_sample_of_grouped_mutations_finds_even_a_rare_clone(monkeypatch):
    monkeypatch.setattr(sampling, "MOST_SAMPLED", 200)
    reads = make_reads([[1, 1, 1, 1]] * 3000 + [[0.6, 0.1, 0.5, 0]] * 2000 + [[0.3, 0.8, 0, 0.9]] * 6)
    groups = group_mutations(reads, Params(reads.samples, garbage=("m0",)))
    assert 50 < len(groups.clusters) <= 200
    assert sum(map(len, groups.clusters)) == 5005
    assert sorted(map(len, find_clones(reads, groups).clusters)) == [6, 2000, 2999]


def test_the_result_does_not_depend_on_the_cores():
    one, two = (find_clones(simulate(samples=3).reads, num_cpu_cores=cores) for cores in (1, 2))
    assert one.clusters == two.clusters
    assert np.array_equal(one.phi, two.phi)


def test_the_leukaemias_match_the_experts(shared):
    found = []
    for case in find_cases([shared / "data" / "ball"]):
        found.append(case.score(find_clones(case.reads, read_params(case.path("params.json"))))["ari"])
    assert np.mean(found) >= 0.8
