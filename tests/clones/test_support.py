import gc
import os
import signal
from dataclasses import replace
from itertools import count
from types import SimpleNamespace

import numpy as np
import pytest

from benchmarks.calibration import compare_relations
from orchard.clones import support as estimate
from orchard.clones import walks
from orchard.clones.consensus import consensus_tree
from orchard.clones.support import estimate_support
from orchard.clones.support_options import SupportOptions
from orchard.model.errors import InputError, OptionError
from orchard.model.params import Params
from orchard.model.reads import Reads
from orchard.model.topology import ancestry, check_trees
from orchard.model.trees import WELL_SUPPORTED, Support
from orchard.reconstruct import SearchOptions, fit_trees, reconstruct_trees
from orchard.simulate import SimulationOptions, simulate_patient


def exact_clones(frequencies, depth=10_000, size=4):
    """Clones whose reads show just these frequencies, and the best tree over them."""
    phi = np.repeat(np.array(frequencies, dtype=float), size, axis=0)
    ids = tuple(f"m{row}" for row in range(len(phi)))
    samples = tuple(f"S{column}" for column in range(phi.shape[1]))
    reads = Reads(ids, samples, np.rint(phi * depth / 2), np.full(phi.shape, depth), np.full(phi.shape, 0.5))
    clusters = tuple(ids[start : start + size] for start in range(0, len(ids), size))
    return reads, reconstruct_trees(reads, Params(samples, clusters))


def true_clones(**design):
    patient = simulate_patient(SimulationOptions(**design))
    params = Params(patient.reads.samples, patient.truth.clusters)
    return patient, reconstruct_trees(patient.reads, params, SearchOptions(num_instances=1))


def test_a_tree_that_the_reads_force_is_sure():
    result = estimate_support(*exact_clones([[0.9, 0.9], [0.7, 0.15], [0.15, 0.7]]))
    assert result.support.edges.tolist() == [1, 1, 1]
    assert result.support.consensus.tolist() == [0, 1, 1]
    assert np.array_equal(result.support.ancestors, ancestry(result.best.parents))
    assert result.warnings == ()


def test_trees_that_fit_equally_share_the_support_however_deep_the_reads():
    # Clone 3 fits below clone 1 and below clone 2, and nowhere else.
    support = estimate_support(*exact_clones([[0.95], [0.6], [0.2]]), SupportOptions(replicates=1000)).support
    assert min(support.ancestors[1, 2], support.ancestors[1, 3]) > 0.99
    assert 0.35 < support.ancestors[2, 3] < 0.6  # the lower of two posteriors
    assert 0.35 < support.edges[2] < 0.6
    assert support.consensus.tolist() == [0, 1, 1]


def test_few_reads_lower_the_support():
    frequencies = [[0.9, 0.9], [0.7, 0.15], [0.15, 0.7]]
    assert estimate_support(*exact_clones(frequencies, depth=6, size=1)).support.edges.max() < WELL_SUPPORTED


def test_a_poor_tree_gets_poor_support():
    reads, trees = exact_clones([[0.9, 0.9], [0.7, 0.15], [0.15, 0.7]])
    chain = fit_trees(reads, Params(reads.samples, trees.clusters, structures=np.array([[0, 1, 2]])))
    assert estimate_support(reads, chain).support.edges.tolist() == [1, 1, 0]


def test_the_warning_is_given_once_and_goes_with_the_support(caplog):
    patient, trees = true_clones(mutations=100, clones=10, samples=1, depth=50)
    once = estimate_support(patient.reads, replace(trees, warnings=("earlier",)))
    assert once.warnings[0] == "earlier"
    assert "too few samples or reads" in once.warnings[1]
    assert "1 sample at a mean depth of 50" in once.warnings[1]
    assert once.warnings[1] in caplog.text
    assert estimate_support(patient.reads, once).warnings == once.warnings
    skipped = estimate_support(patient.reads, once, SupportOptions(replicates=0))
    assert (skipped.support, skipped.warnings) == (None, ("earlier",))


@pytest.mark.parametrize(("samples", "depth", "warned"), [(1, 10_000, True), (4, 20, True), (4, 100, False)])
def test_thin_data_is_warned_of_even_if_its_tree_is_sure(samples, depth, warned):
    result = estimate_support(*exact_clones([[0.9] * samples], depth))
    assert result.support.edges.tolist() == [1]
    assert ["may have more clones" in warning for warning in result.warnings] == [True] * warned


def test_a_single_founder_is_kept_in_every_replicate():
    reads, trees = exact_clones([[0.4], [0.1]])
    assert estimate_support(reads, trees).support.ancestors[1, 2] < 0.7
    assert estimate_support(reads, trees, SupportOptions(force_monoprimary=True)).support.ancestors[1, 2] == 1


def test_the_result_depends_on_the_seed_and_not_on_the_cores():
    patient, trees = true_clones(mutations=100, clones=10, samples=3)
    one, two, other = (
        estimate_support(patient.reads, trees, SupportOptions(num_cpu_cores=cores, seed=seed)).support.ancestors
        for cores, seed in ((1, 5), (2, 5), (2, 6))
    )
    assert np.array_equal(one, two)
    assert not np.array_equal(one, other)


def test_overdispersion_widens_the_variance_by_as_much_as_it_should():
    def variance(overdispersion):
        design = SimulationOptions(mutations=2000, clones=2, samples=4, alpha=5, overdispersion=overdispersion)
        patient = simulate_patient(design)
        trees = fit_trees(replace(patient.reads, copies=None), patient.truth)
        return np.sort(1 / estimate_support(replace(patient.reads, copies=None), trees).posterior.pooled[:, :, 1], 1)

    assert (variance(0.02) / variance(0)).mean() == pytest.approx(1 + 199 * 0.02, rel=0.25)


def test_samples_and_clones_without_reads_are_unsure_and_harmless():
    reads, trees = exact_clones([[0.9, 0.9], [0.7, 0.5], [0.3, 0.3]])
    variant, total = reads.variant.copy(), reads.total.copy()
    for counts in (variant, total):
        counts[:, 1] = counts[8:] = 0
    support = estimate_support(replace(reads, variant=variant, total=total), replace(trees, fingerprint=None)).support
    assert support.ancestors[1, 2] > 0.95
    assert support.edges[2] < WELL_SUPPORTED


def test_well_supported_relations_are_right_where_the_best_tree_often_is_not():
    sure, held = [], []
    for seed in range(30):
        patient, trees = true_clones(mutations=100, clones=10, samples=2, seed=seed)
        relations, edges, _ = compare_relations(
            estimate_support(patient.reads, trees, SupportOptions(replicates=50)), patient.truth
        )
        sure += relations.right[relations.support >= WELL_SUPPORTED].tolist()
        held += edges.right.tolist()
    assert len(sure) > 100
    assert np.mean(sure) >= 0.9
    assert np.mean(held) < 0.7


def test_the_benchmark_counts_split_and_missed_clones_against_us():
    reads, found = exact_clones([[0.9], [0.8], [0.6]], size=2)
    found = replace(found, support=Support(np.ones(3), ancestry(np.arange(3)) * 1.0, np.arange(3), 1))
    # The first two found clones are one true clone, and the true clone of m5 is matched by none.
    truth = Params(reads.samples, (("m0", "m1", "m2", "m3"), ("m4",), ("m5",)), structures=np.array([[0, 1, 2]]))
    relations, edges, counts = compare_relations(found, truth)
    assert relations.right[relations.support == 1].tolist() == [False, True, True]
    assert edges.right.tolist() == [True, False, True]
    assert (counts["recovered"], counts["matched"], counts["true"]) == (1, 1, 3)
    assert counts["recovered_if_shared"] == 2
    assert (counts["recovered_pairs"], counts["true_pairs"]) == (8, 9)


@pytest.mark.parametrize("seed", range(10))
def test_the_consensus_has_the_best_trees_founders_and_below_them_only_sure_relations(seed):
    patient, trees = true_clones(mutations=100, clones=15, samples=1 + seed % 5, seed=seed)
    support = estimate_support(patient.reads, trees, SupportOptions(replicates=30)).support
    check_trees(support.consensus[None])
    founders = trees.best.parents == 0
    assert np.array_equal(support.consensus == 0, founders)
    below_founders = ancestry(support.consensus)[1:][~founders]
    assert (support.ancestors[1:][~founders][below_founders] >= WELL_SUPPORTED).all()


def test_the_consensus_keeps_one_of_two_sure_ancestors_whose_order_is_unknown():
    ancestors = (ancestry(np.array([0, 1, 2, 3])) * 3 + ancestry(np.array([0, 3, 1, 2])) * 2) / 5
    assert consensus_tree(ancestors, np.array([0, 1, 2, 3])).tolist() == [0, 1, 1, 2]


def test_a_huge_tree_is_passed_on_with_a_warning(monkeypatch):
    monkeypatch.setattr(estimate, "MAX_CLONES", 2)
    result = estimate_support(*exact_clones([[0.9], [0.6], [0.2]]))
    assert result.support is None
    assert "not measured" in result.warnings[0]


def test_ctrl_c_stops_the_replicates(monkeypatch):
    walk, calls = walks.sampler.walk, count()

    def interrupting(*arguments):
        if next(calls) == 5:
            os.kill(os.getpid(), signal.SIGINT)
        return walk(*arguments)

    patient, trees = true_clones(mutations=300, clones=30)
    monkeypatch.setattr(walks, "sampler", SimpleNamespace(walk=interrupting))
    gc.collect()  # Python drops an interrupt that lands in a finaliser, such as those of earlier tests' threads
    with pytest.raises(KeyboardInterrupt):
        estimate_support(patient.reads, trees, SupportOptions(replicates=20_000))
    assert next(calls) < 1_000


@pytest.mark.parametrize("given", [{"replicates": -1}, {"replicates": 10**6}, {"seed": -1}, {"num_cpu_cores": 0}])
def test_options_out_of_range_are_refused(given):
    with pytest.raises(OptionError, match=next(iter(given)).replace("_", "-")):
        SupportOptions(**given)


def test_reads_of_other_samples_are_refused():
    with pytest.raises(InputError, match="2 samples but the reads have 1"):
        estimate_support(exact_clones([[0.9]])[0], exact_clones([[0.9, 0.5]])[1])
