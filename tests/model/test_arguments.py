"""The public interface, given lists, NumPy values, changed arrays and things that do not belong together."""

import copy
import json
from dataclasses import asdict, fields, replace
from operator import attrgetter

import numpy as np
import pytest

import orchard
from orchard import InputError, OptionError, Params, Reads, SearchOptions, SupportOptions, Tree, Trees
from orchard.formats.archive import format_archive
from orchard.formats.params import format_params
from orchard.formats.ssm import format_ssm
from orchard.model.fingerprint import Fingerprint

QUICK = SearchOptions(num_instances=1, refine=0)


@pytest.fixture(scope="module")
def original():
    options = orchard.SimulationOptions(40, 4, 3, solid=True, clones_per_sample=2, copy_number=0.2, min_variant_reads=3)
    patient = orchard.simulate_patient(options)
    return patient.reads, patient.truth, orchard.fit_trees(patient.reads, patient.truth)


@pytest.fixture
def case(original):
    return copy.deepcopy(original)


WITH_PARAMS = {
    "fit": lambda reads, params: orchard.fit_trees(reads, params),
    "reconstruct": lambda reads, params: orchard.reconstruct_trees(reads, params, QUICK),
    "infer": lambda reads, params: orchard.infer_phylogeny(reads, params, orchard.RunOptions(replicates=2)).clones,
}
WITH_TREES = {
    "cluster": lambda reads, trees, _: orchard.cluster_mutations(reads, trees),
    "support": lambda reads, trees, _: orchard.estimate_support(reads, trees, SupportOptions(replicates=5)),
    "evaluate": lambda reads, trees, _: orchard.evaluate_trees(reads, trees),
    "report": orchard.write_report,
    "tables": lambda reads, trees, _: orchard.result_tables(reads, trees),
}


def reversed_samples(reads):
    flipped = {name: getattr(reads, name)[:, ::-1] for name in ("variant", "total", "omega", "states")}
    copies = replace(reads.copies, total=reads.copies.total[:, ::-1], minor=reads.copies.minor[:, ::-1])
    return replace(reads, samples=reads.samples[::-1], copies=copies, **flipped)


@pytest.mark.parametrize("parent", [-1, 99, 4])
def test_a_tree_that_was_broken_in_place_is_refused(case, tmp_path, parent):
    reads, truth, trees = case
    valid = copy.deepcopy(trees)
    truth.structures[0, 3] = trees.parents[0, 3] = parent
    calls = [
        *((step, reads, trees, tmp_path) for step in WITH_TREES.values()),
        *((step, reads, truth) for step in (orchard.fit_trees, orchard.truth_trees, orchard.infer_phylogeny)),
        (orchard.evaluate_trees, reads, valid, trees),
        (orchard.merge_trees, [valid, trees]),
        (orchard.write_archive, trees, tmp_path / "out"),
        (orchard.write_params, truth, tmp_path / "out"),
    ]
    for step, *arguments in calls:
        with pytest.raises(InputError, match="tree 1"):
            step(*arguments)
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    ("name", "value"), [("variant", -1), ("total", -5), ("omega", np.nan), ("states", 9), ("copies", -1)]
)
def test_reads_that_were_broken_in_place_are_refused(case, tmp_path, name, value):
    reads, truth, trees = case
    (reads.copies.total if name == "copies" else getattr(reads, name))[0, 0] = value
    calls = [(step, reads, trees, tmp_path) for step in WITH_TREES.values()]
    calls += [(orchard.write_ssm, reads, tmp_path / "out"), *((step, reads, truth) for step in WITH_PARAMS.values())]
    for step, *arguments in calls:
        with pytest.raises(InputError, match="must"):
            step(*arguments)


@pytest.mark.parametrize("step", WITH_PARAMS)
def test_params_are_matched_to_the_reads_by_sample_name(case, step):
    reads, truth, _ = case
    found, expected = (WITH_PARAMS[step](given, truth) for given in (reversed_samples(reads), reads))
    assert format_archive(found) == format_archive(expected)
    assert WITH_PARAMS[step](reads, replace(truth, samples=("a", "b", "c"))).samples == ("a", "b", "c")
    with pytest.raises(InputError, match="'S1' in different places"):
        WITH_PARAMS[step](reads, replace(truth, samples=("a", "S1", "S3")))


@pytest.mark.parametrize("step", ["cluster", "support"])
def test_trees_are_matched_to_the_reads_by_sample_name(case, step):
    reads, _, trees = case
    found, expected = (WITH_TREES[step](given, trees, None) for given in (reversed_samples(reads), reads))
    assert format_archive(found) == format_archive(expected)


@pytest.mark.parametrize("step", WITH_TREES)
def test_a_result_is_refused_with_other_reads(case, tmp_path, step):
    reads, _, trees = case
    renumbered = replace(reads.take(np.roll(np.arange(reads.n_mutations), 1)), ids=reads.ids)
    one_more = replace(reads, total=reads.total + (np.arange(reads.n_mutations) == 7)[:, None] * [0, 0, 1])
    renamed = replace(reads, names=("chr1:1:A:C", *reads.names[1:]))
    for other, cause in ((renumbered, "read counts"), (one_more, r"read counts for 1 of .*'s7'"), (renamed, "names")):
        with pytest.raises(InputError, match=f"came from other {cause}"):
            WITH_TREES[step](other, trees, tmp_path)


def test_the_same_counts_pass_in_another_form(case):
    reads, truth, trees = case
    expected = orchard.evaluate_trees(reads, trees).bits.sum()
    for same in (reads.take(np.arange(reads.n_mutations)[::-1]), replace(reads, names=()), reversed_samples(reads)):
        assert orchard.evaluate_trees(same, trees).bits.sum() == pytest.approx(expected)
    assert orchard.evaluate_trees(replace(reads, omega=reads.omega / 2), trees).bits.sum() > expected
    assert orchard.evaluate_trees(
        reads, orchard.reconstruct_trees(reads, truth, replace(QUICK, rescale_depth=True))
    ).ids
    assert orchard.evaluate_trees(replace(reads, total=reads.total + 1), replace(trees, fingerprint=None)).ids


def test_searches_of_other_reads_are_not_merged(case):
    reads, truth, trees = case
    with pytest.raises(InputError, match="other read counts"):
        orchard.merge_trees([trees, orchard.fit_trees(replace(reads, total=reads.total + 1), truth)])


def test_stored_fingerprints_stay_valid():
    reads = Reads(["a", "b"], ["S", "T"], [[1, 2], [0, 10**12]], [[3, 4], [0, 10**12]], np.ones((2, 2)), ["x", "b"])
    found = Fingerprint.of(reads)
    assert (found.counts.tolist(), found.names.tolist()) == ([616028883, 3576099353], [2363233923, 0])


def loosened(value, as_array):
    """Every tuple and array as a list or as an array, and every number as NumPy's."""
    if isinstance(value, np.ndarray):
        return (
            value.astype(np.int32 if value.dtype.kind == "i" else value.dtype, order="F")
            if as_array
            else value.tolist()
        )
    if isinstance(value, tuple):
        items = [loosened(item, as_array) for item in value]
        return np.array(items) if as_array and not any(isinstance(item, tuple) for item in value) else items
    return np.array(value)[()] if isinstance(value, int | float) else value


def rebuilt(value, as_array):
    return type(value)(**{field.name: loosened(getattr(value, field.name), as_array) for field in fields(value)})


@pytest.mark.parametrize("as_array", [False, True])
def test_data_types_take_lists_and_numpy_values(case, as_array):
    reads, truth, trees = case
    trees = replace(trees, seed=3, warnings=("careful",), purity_estimated=(True, False, True))
    for value, write in ((reads, format_ssm), (truth, format_params), (trees, format_archive)):
        assert write(rebuilt(value, as_array)) == write(value)
    np.testing.assert_array_equal(rebuilt(trees.best, as_array).eta, trees[np.int64(0)].eta)
    found = orchard.fit_trees(rebuilt(reads, as_array), rebuilt(truth, as_array), np.int64(1))
    np.testing.assert_array_equal(found.phi, trees.phi)


@pytest.fixture(scope="module")
def clones(original):
    return orchard.infer_phylogeny(original[0], options=orchard.RunOptions(replicates=3)).clones


@pytest.mark.parametrize("as_array", [False, True])
@pytest.mark.parametrize("part", ["assignments", "size_scores", "support", "observation", "histories", "intervals"])
def test_a_results_parts_take_lists_and_numpy_values(clones, part, as_array):
    loose = replace(clones, **{part: rebuilt(getattr(clones, part), as_array)})
    assert format_archive(loose) == format_archive(clones)


@pytest.mark.parametrize(
    ("array", "value"),
    [
        ("phi", -1),
        ("assignments.probability", 2),
        ("assignments.nodes", 0),
        ("histories.lost_in", 99),
        ("histories.multiplicity", -1),
        ("histories.omega", 1e300),
        ("observation.purity", 5),
        ("observation.error_rate", 1),
        ("observation.least_reads", np.nan),
        ("support.edges", 2),
    ],
)
def test_clones_that_were_broken_in_place_are_refused(original, clones, tmp_path, array, value):
    broken = copy.deepcopy(clones)
    attrgetter(array)(broken).flat[-1] = value
    for step in WITH_TREES.values():
        with pytest.raises(InputError, match=r"outside|must"):
            step(original[0], broken, tmp_path)


SEQUENCES = {"purity": (0.5,), "genes": ("TP53", "APC"), "sample_order": ("b", "a"), "tumour_columns": ("T",)}


@pytest.mark.parametrize("as_array", [False, True])
@pytest.mark.parametrize("name", [name for name in orchard.__all__ if name.endswith("Options")])
def test_options_take_lists_and_numpy_values(name, as_array):
    kind = getattr(orchard, name)
    options = kind(**{field.name: SEQUENCES[field.name] for field in fields(kind) if field.name in SEQUENCES})
    found = rebuilt(options, as_array)
    assert found == options
    assert json.dumps(asdict(found)) == json.dumps(asdict(options))


def test_one_tree_or_one_value_needs_no_list():
    assert Params(["a"], structures=[0, 1]).structures.tolist() == [[0, 1]]
    assert orchard.ReportOptions(genes="TP53").genes == ("TP53",)
    assert orchard.SimulationOptions(purity=np.float64(0.5), mutations=1e2) == orchard.SimulationOptions(purity=(0.5,))


@pytest.mark.parametrize(
    "make",
    [
        lambda: Params(["a"], structures=[[0, 1], [0]]),
        lambda: Params(["a"], structures=[[0, 0.5]]),
        lambda: Params(["a"], structures=[]),
        lambda: Params(["a"], clusters=["s0", "s1"]),
        lambda: Tree([0, np.nan], [[1]] * 3, 0),
        lambda: Trees(["a"], [["s0"]], [0], [[[1], [1]]], [0], [1]),
        lambda: SearchOptions(beam_width=1.5),
    ],
)
def test_what_no_conversion_can_correct_is_refused(make):
    with pytest.raises((InputError, OptionError)):
        make()
