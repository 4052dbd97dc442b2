import json
import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest
from scipy.stats import binom

from orchard import InputError, OptionError, Params, Reads, SearchOptions, fit_trees, merge_trees, reconstruct_trees
from orchard.simulate import SimulationOptions, simulate_patient
from tests import twins


def reads_of(variant, total=100, omega=0.5):
    variant = np.array(variant)
    ids, samples = [f"s{i}" for i in range(len(variant))], [f"t{i}" for i in range(variant.shape[1])]
    return Reads(ids, samples, variant, np.broadcast_to(total, variant.shape), np.broadcast_to(omega, variant.shape))


def search(reads, params=None, **options):
    return reconstruct_trees(reads, params, SearchOptions(**options))


def assert_same_trees(first, second):
    for name in ("parents", "phi", "log_likelihoods", "counts"):
        np.testing.assert_array_equal(getattr(first, name), getattr(second, name))


def test_deep_reads_in_many_samples_give_the_true_tree():
    reads, parents = twins.random_reads(np.random.default_rng(1), 20, 30, depth=100_000)
    assert search(reads).best.parents.tolist() == parents.tolist()


@pytest.mark.parametrize("seed", range(40))
def test_any_options_give_ranked_trees_that_meet_the_sum_constraint(seed):
    rng = np.random.default_rng(seed)
    reads, _ = twins.random_reads(rng, rng.integers(1, 25), rng.integers(1, 10), depth=rng.choice([3, 100, 10**9]))
    blank = rng.random(reads.total.shape) < 0.1
    omega = rng.choice([0, 1e-9, 0.3, 0.5, 1], reads.total.shape, p=[0.05, 0.05, 0.1, 0.7, 0.1])
    reads = replace(reads, variant=reads.variant * ~blank, total=reads.total * ~blank, omega=omega)
    choices = {
        "beam_width": [1, 4],
        "branching_factor": [1, 3, 40],
        "expansion_factor": [None, 2],
        "model": ["sbs", "bs"],
        "node_order": ["fsum", "random", "diverse"],
        "placement": ["estimate", "beta"],
        "max_placements": [0, 1, 10],
        "force_monoprimary": [False, True],
        "ignore_zero_probs": [False, True],
        "refine": [0, 3],
    }
    options = {name: values[rng.integers(len(values))] for name, values in choices.items()}
    trees = search(reads, num_instances=2, seed=seed, **options)
    assert (np.diff(trees.log_likelihoods) <= 0).all()
    assert len({tuple(parents) for parents in trees.parents}) == len(trees)
    for parents, phi, log_likelihood in zip(trees.parents, trees.phi, trees.log_likelihoods, strict=True):
        assert twins.meets_sum_constraint(parents, phi)
        assert not options["force_monoprimary"] or (parents == 0).sum() == 1
        vaf = np.clip(omega * phi[1:], 1e-5, 1 - 1e-5)
        assert log_likelihood == pytest.approx(binom.logpmf(reads.variant, reads.total, vaf).sum(), rel=1e-5)


@pytest.mark.parametrize("seed", range(5))
def test_reordering_samples_does_not_change_a_trees_fit(seed):
    rng = np.random.default_rng(seed)
    reads, _ = twins.random_reads(rng, 15, 7)
    structures, order = twins.random_parents(rng, 15)[None], rng.permutation(7)
    shuffled = replace(reads, variant=reads.variant[:, order])
    first, second = (fit_trees(given, Params(reads.samples, structures=structures)).best for given in (reads, shuffled))
    assert second.log_likelihood == pytest.approx(first.log_likelihood, abs=1e-6)
    np.testing.assert_allclose(second.phi, first.phi[:, order], atol=1e-6)


def test_the_number_of_cores_changes_nothing_and_the_seed_does():
    reads, _ = twins.random_reads(np.random.default_rng(2), 60, 3)
    assert_same_trees(search(reads, num_cpu_cores=1), search(reads, num_cpu_cores=2))
    assert not np.array_equal(search(reads).parents, search(reads, seed=100).parents)


def test_merged_seeds_equal_the_instances_of_one_search():
    reads, _ = twins.random_reads(np.random.default_rng(3), 9, 3)
    parts = [search(reads, beam_width=2, seed=seed, num_instances=count) for seed, count in [(8, 3), (5, 1), (6, 2)]]
    assert_same_trees(merge_trees(parts), search(reads, beam_width=2, seed=5, num_instances=6))


def test_results_over_other_nodes_are_not_merged():
    with pytest.raises(InputError, match="nodes differ"):
        merge_trees([search(reads_of([[5], [9]])), search(reads_of([[5]]))])


def test_refinement_improves_the_fit():
    reads, _ = twins.random_reads(np.random.default_rng(4), 80, 10)
    assert search(reads).best.log_likelihood > search(reads, refine=0).best.log_likelihood + 5


@pytest.mark.parametrize(
    ("reads", "frequencies"),
    [
        (reads_of([[20]]), [0.4]),
        (reads_of([[20]] * 30), [0.4] * 30),
        (reads_of([[0], [0]]), [0, 0]),
        (reads_of([[100], [100]]), [1, 1]),
        (reads_of([[2**32], [2**31]], total=2**34), [0.5, 0.25]),
    ],
)
def test_degenerate_reads_get_the_obvious_frequencies(reads, frequencies):
    np.testing.assert_allclose(search(reads).best.phi[1:, 0], frequencies, atol=1e-5)


def test_private_mutations_make_a_star():
    assert not search(reads_of(50 * np.eye(40, dtype=int))).best.parents.any()


def test_pooled_depths_beyond_32_bits_are_right():
    reads = reads_of([[400_000_000], [200_000_000]] * 5, total=2_000_000_000)
    trees = search(reads, Params(reads.samples, clusters=(reads.ids,)))
    assert trees.best.phi[1, 0] == pytest.approx(0.3)


def test_a_cluster_is_fitted_on_its_mutations_own_likelihoods():
    reads = reads_of([[30], [80]], omega=[[0.25], [1.0]])
    grid = np.linspace(0.01, 0.99, 9801)
    best = grid[(binom.logpmf(30, 100, grid / 4) + binom.logpmf(80, 100, grid)).argmax()]
    assert search(reads, Params(reads.samples, clusters=(reads.ids,))).best.phi[1, 0] == pytest.approx(best, abs=1e-4)


def test_mutations_in_no_cluster_are_reported():
    reads = reads_of([[30], [20], [10]])
    trees = search(reads, Params(reads.samples, clusters=(("s0",),), garbage=("s2",)))
    assert trees.garbage == ("s2", "s1")
    assert "'s1'" in trees.warnings[0]


def test_rescaled_depth_keeps_each_vaf():
    rescaled = reads_of([[10], [150], [0]], total=[[100], [500], [0]]).at_mean_depth()
    assert (rescaled.variant.ravel().tolist(), rescaled.total.ravel().tolist()) == ([20, 60, 0], [200, 200, 0])


def test_progress_rises_to_the_end():
    seen = []
    reconstruct_trees(twins.random_reads(np.random.default_rng(6), 30, 3)[0], progress=seen.append)
    assert seen == sorted(seen)
    assert seen[-1] == 1


@pytest.mark.parametrize("options", [{"beam_width": 0}, {"beam_width": 10**6}, {"seed": -1}, {"model": "mcmc"}])
def test_options_out_of_range_are_refused(options):
    with pytest.raises(OptionError, match=next(iter(options)).replace("_", "-")):
        SearchOptions(**options)


def test_leukaemias_fit_better_than_the_original_and_the_experts(shared, orchard, tmp_path):
    header, *rows = (
        line.split("\t") for line in (shared / "data/baselines/mutation-trees.tsv").read_text().splitlines()
    )
    original = {row[0]: float(row[header.index("original_bits")]) for row in rows}
    for name in ("SJBALL031", "SJBALL022613", "SJETV010"):
        case = shared / "data/ball" / name
        for params, bound in (("params", original[name]), ("clones.params", 0.001)):
            result = tmp_path / "result.npz"
            assert orchard("reconstruct", f"{case}.ssm", f"{case}.{params}.json", result, "-i", 1).status == 0
            scorer = [sys.executable, shared / "tools/score.py", f"{case}.ssm", result, f"{case}.truth.json"]
            assert json.loads(subprocess.check_output(scorer))["bits"] < bound


@pytest.mark.parametrize(("purity", "founders"), [((), 2), ((0.5, 0.5), 1), ((0.3, None), 1)])
def test_a_known_purity_keeps_clones_out_of_the_normal_cells(purity, founders):
    """Two subclones overfill the trunk a little, so by the reads alone one of them is a founder."""
    reads = reads_of([[2500, 2500], [2000, 550], [550, 2000]], total=10_000)
    best = search(reads, Params(reads.samples, purity=purity), sparsity=0).best
    assert (best.parents == 0).sum() == founders
    np.testing.assert_allclose(best.phi[1], 0.5, atol=0.01)


def test_gathering_in_blocks_gives_the_same_fit(monkeypatch):
    patient = simulate_patient(SimulationOptions(mutations=100, clones=5, samples=3, copy_number=0.4))
    whole = fit_trees(patient.reads, patient.truth).best
    monkeypatch.setattr("orchard.reconstruct.fit.CELLS_AT_ONCE", 21)
    in_blocks = fit_trees(patient.reads, patient.truth).best
    assert in_blocks.phi == pytest.approx(whole.phi, abs=1e-6)
    assert in_blocks.log_likelihood == pytest.approx(whole.log_likelihood)
