"""Patients in whom a clone has only one or two mutations, which must be neither explained away nor overstated."""

import json
import shlex
from itertools import product

import numpy as np
import pandas as pd
import pytest

from orchard.formats.archive import read_archive
from orchard.formats.params import read_inputs
from orchard.model.posterior import OUTSIDE
from orchard.model.trees import WELL_SUPPORTED
from orchard.workflow.pipeline import RunOptions, infer_phylogeny
from tests.clones.patients import BRANCHED, PARENTS, Patient, Result
from tests.preprocess.files import segments, table

# Each clone has its size and its CCF in each sample.
LEUKAEMIA = {
    "founder": (1, [1, 1, 1, 1, 1]),
    "NPM1": (2, [0.95, 0, 0, 0.4, 0.95]),
    "FLT3": (1, [0.1, 0, 0, 0.3, 0.85]),
    "NRAS": (1, [0.6, 0, 0, 0, 0]),
}
# Unrelated, though the smaller ones would also fit within the largest.
BLOOD = {
    "DNMT3A": (1, [0.18, 0.23, 0.25, 0.27, 0.3]),
    "TET2": (1, [0.03, 0.05, 0.1, 0.16, 0.24]),
    "ASXL1": (1, [0.1, 0.09, 0.07, 0.05, 0.035]),
    "PPM1D": (1, [0, 0, 0.02, 0.05, 0.12]),
}
# X and Y each overlap both A and B, and lie within neither.
MISFITS = {"X": (11, [0.3, 0.9, 0.1]), "Y": (11, [0.9, 0.02, 0.9])}
MISFIT_WARNING = "given cluster"
DEPTHS = (100, 2_000, 100_000)


def over_inputs(*depths):
    """At each depth, with and without a purity and diploid segments."""
    cases = list(product(depths, (False, True), (False, True)))
    names = [f"{depth}x{'-purity' * purity}{'-segments' * diploid}" for depth, purity, diploid in cases]
    return pytest.mark.parametrize(("depth", "has_purity", "has_segments"), cases, ids=names)


def diploid(folder):
    return segments(folder / "segments.tsv", *(f"{number} 1 250000000 1 1" for number in range(1, 23)))


def analyse(patient, folder, has_purity=True, has_segments=False):
    options = {"segments": [str(diploid(folder))]} if has_segments else {}
    return patient.analyse(patient.joint_vcf(folder), has_purity, **options)


def purities(patient):
    return [f"--purity={name}={share}" for name, share in zip(patient.samples, patient.purity, strict=True)]


def groups_by_name(patient):
    return dict(zip(patient.names, patient.groups, strict=True))


def read_table(path):
    return pd.read_csv(path, sep="\t")


@pytest.fixture
def run(orchard, tmp_path):
    """`orchard run` into tmp_path/out. `groups` has the group of each mutation's name; by default it is the gene."""

    def run(*arguments, groups=None):
        out = tmp_path / "out"
        outcome = orchard("run", *arguments, "--outdir", out, "-n", 1, "--figure-formats", "none")
        assert outcome.status == 0, outcome.err
        rows = read_table(out / "tables/mutations.tsv").set_index("id")
        labels = rows.gene if groups is None else rows.name.map(groups)
        return Result(None, read_archive(out / "clones.npz"), labels.to_dict())

    return run


def node(result, group):
    """Of the group's first mutation."""
    assert not result.flagged(group), f"{group} is flagged"
    return int(result.clones.assignments.nodes[result.place_of(group)])


def members(result):
    """The groups in each clone."""
    return sorted(sorted({result.group_of[mutation] for mutation in cluster}) for cluster in result.clones.clusters)


def founders(result):
    return (np.flatnonzero(result.clones.best.parents == 0) + 1).tolist()


def descends(result, lower, upper):
    above = node(result, lower)
    while above:
        above = result.clones.best.parents[above - 1]
        if above == node(result, upper):
            return True
    return False


def sure_relations(result):
    pairs, groups = np.argwhere(result.clones.support.ancestors[1:, 1:] >= WELL_SUPPORTED) + 1, result.main_groups
    return [(groups[upper], groups[lower]) for upper, lower in pairs]


def lost(result):
    histories, ids = result.clones.histories, result.clones.assignments.ids
    return [] if histories is None else [result.group_of[ids[row]] for row in np.flatnonzero(histories.lost_in)]


def ccf(result, group):
    return result.clones.best.phi[node(result, group)] / result.clones.observation.purity


def assert_tree(result, parents):
    assert not result.clones.garbage
    assert members(result) == [[group] for group in sorted(parents)]
    assert result.tree == parents
    assert not lost(result)


def assert_unrelated(result, groups):
    assert members(result) == [[group] for group in sorted(groups)]
    assert not sure_relations(result)
    assert not lost(result)


@over_inputs(*DEPTHS)
def test_a_founder_that_persists_in_remission_is_above_the_leukaemia(tmp_path, depth, has_purity, has_segments):
    # At seed 0 and 100x, chance makes it a toss-up whether the two NPM1 mutations are one clone.
    patient = Patient([0.95, 0.7, 0.6, 0.8, 0.9], depth, seed=1).add_clones(LEUKAEMIA)
    result = analyse(patient, tmp_path, has_purity, has_segments)
    assert_tree(result, {"founder": None, "NPM1": "founder", "FLT3": "NPM1", "NRAS": "NPM1"})
    tolerance = 0.07 + 3 / depth**0.5  # one mutation's possible bias, and three standard errors
    assert result.clones.best.phi[node(result, "founder")] == pytest.approx(patient.purity, abs=tolerance)


@over_inputs(2_000, 100_000)
def test_unrelated_blood_clones_are_kept_apart_in_no_sure_order(tmp_path, depth, has_purity, has_segments):
    patient = Patient([1] * 5, depth).add_clones(BLOOD)
    assert_unrelated(analyse(patient, tmp_path, has_purity, has_segments), BLOOD)


@over_inputs(100)
def test_shallow_blood_clones_are_placed_in_no_sure_order(tmp_path, depth, has_purity, has_segments):
    result = analyse(Patient([1] * 5, depth).add_clones(BLOOD), tmp_path, has_purity, has_segments)
    assert not result.clones.garbage and not sure_relations(result) and not lost(result)


@over_inputs(2_000, 100_000)
@pytest.mark.parametrize("n_samples", [1, 2])
def test_a_faint_mutation_is_not_in_the_clone_of_a_strong_one(tmp_path, n_samples, depth, has_purity, has_segments):
    patient = Patient([0.76] * n_samples, depth, seed=1).add("TET2", 1, 0.38).add("NPM1", 1, 0.003)
    assert members(analyse(patient, tmp_path, has_purity, has_segments)) == [["NPM1"], ["TET2"]]


@over_inputs(*DEPTHS)
def test_a_primary_and_a_metastasis_each_keep_a_private_clone(tmp_path, depth, has_purity, has_segments):
    clones = {"trunk": (3, [1, 1]), "primary": (2, [1, 0]), "metastasis": (2, [0, 1])}
    # At seed 0 and 100x, chance puts one trunk mutation three standard deviations from the others.
    result = analyse(Patient([0.6, 0.6], depth, seed=1).add_clones(clones), tmp_path, has_purity, has_segments)
    assert_tree(result, {"trunk": None, "primary": "trunk", "metastasis": "trunk"})


@over_inputs(*DEPTHS)
def test_a_trunk_of_two_mutations_makes_one_cancer(tmp_path, depth, has_purity, has_segments):
    clones = {"trunk": (2, [1, 1, 1]), "A": (5, [0.9, 0, 0]), "B": (4, [0, 1, 0]), "C": (6, [0, 0, 0.8])}
    result = analyse(Patient([0.7, 0.5, 0.6], depth).add_clones(clones), tmp_path, has_purity, has_segments)
    assert_tree(result, {"trunk": None, "A": "trunk", "B": "trunk", "C": "trunk"})
    assert not result.warns("independent cancers")


@over_inputs(*DEPTHS)
def test_three_unshared_mutations_show_cancer_in_both_samples(tmp_path, depth, has_purity, has_segments):
    clones = {"first": (1, [1, 0]), "second": (1, [0, 1]), "later": (1, [0.55, 0])}
    result = analyse(Patient([0.6, 0.6], depth).add_clones(clones), tmp_path, has_purity, has_segments)
    assert not result.warns("No cancer was detected") and not result.clones.garbage
    assert result.clones.observation.purity == pytest.approx([0.6, 0.6], abs=0.2)


@pytest.mark.parametrize(("depth", "has_purity", "minor"), [(100, True, 0), (100, False, 1), (2_000, True, 0)])
def test_a_driver_private_to_two_exomes_is_a_clone_and_not_a_loss(tmp_path, depth, has_purity, minor):
    """Every sample has the same copies of the driver's chromosome, so none shows a loss that the others lack."""
    purity = np.array([0.6, 0.7, 0.5, 0.65])
    private = {name: (20, 0.9 * own) for name, own in zip("ABCD", np.eye(4), strict=True)}
    patient = Patient(purity.tolist(), depth).add_clones({"T": (60, [1] * 4), **private})
    patient.add("TP53", 1, np.array([0, 1, 1, 0]) * purity / (2 - purity * (1 - minor)), chromosome=21)
    rows = (f"{number} 1 250000000 1 {minor if number == 21 else 1}" for number in range(1, 23))
    copies = segments(tmp_path / "segments.tsv", *rows)
    result = patient.analyse(patient.joint_vcf(tmp_path), has_purity, segments=[str(copies)])
    assert result.tree == {"T": None, "A": "T", "D": "T", "TP53": "T", "B": "TP53", "C": "TP53"}
    assert not lost(result)


def cluster_table(folder, names, clusters):
    rows = (f"{name} {cluster}" for name, cluster in zip(names, clusters, strict=True))
    return table(folder / "clusters.tsv", "mutation_id cluster_id", *rows)


def plain_ssm(patient, folder):
    """The arguments for diploid read counts with the groups as clusters."""
    rows = [
        f"s{row} {name} {' '.join(','.join(map(str, own)) for own in (*counts, [0.5] * len(patient.samples)))}"
        for row, (name, counts) in enumerate(zip(patient.names, patient.counts, strict=True))
    ]
    clusters = pd.Series([f"s{row}" for row in range(len(rows))]).groupby(patient.groups).agg(list).tolist()
    params = folder / "plain.params.json"
    params.write_text(json.dumps({"samples": patient.samples, "clusters": clusters, "garbage": []}))
    return [table(folder / "plain.ssm", "id name var_reads total_reads var_read_prob", *rows), "--params", params]


@pytest.mark.parametrize("source", ["calls", "plain ssm"])
@pytest.mark.parametrize("misfits", [{}, MISFITS], ids=["sound", "misfits"])
def test_given_clusters_that_fit_no_tree_are_warned_of_and_bend_no_others(run, tmp_path, source, misfits):
    patient = Patient([0.7, 0.55, 0.8], 300).add_clones(BRANCHED | misfits)
    if source == "plain ssm":
        arguments = plain_ssm(patient, tmp_path)
    else:
        clusters = cluster_table(tmp_path, patient.names, patient.groups)
        arguments = [*patient.joint_vcf(tmp_path), *purities(patient), "--clusters", clusters]
    result = run(*arguments, groups=groups_by_name(patient))
    assert members(result) == [[group] for group in sorted(BRANCHED | misfits)]
    assert result.warns(MISFIT_WARNING) == bool(misfits)
    for group, (_, truth) in BRANCHED.items():
        assert result.clones.best.phi[node(result, group)] / patient.purity == pytest.approx(truth, abs=0.08), group


def test_a_table_of_singletons_is_not_clustered_again(run, tmp_path):
    patient = Patient([0.7, 0.6], 500).add_clones({"T": (4, [1, 1]), "A": (2, [0.5, 0.1])})
    clusters = cluster_table(tmp_path, patient.names, range(6))
    result = run(*patient.joint_vcf(tmp_path), "--clusters", clusters, groups=groups_by_name(patient))
    assert list(map(len, result.clones.clusters)) == [1] * 6


def answer(result):
    """By the mutations' names, since their ids follow the rows."""
    reads, clones = result.counts.reads, result.clones
    name_of = dict(zip(reads.ids, reads.names, strict=True))
    return {
        "clusters": [sorted(map(name_of.get, cluster)) for cluster in clones.clusters],
        "flagged": sorted(map(name_of.get, clones.garbage)),
        "parents": clones.best.parents.tolist(),
        "edges": clones.support.edges.tolist(),
        "ancestors": clones.support.ancestors.tolist(),
        "frequencies": clones.best.phi.round(6).tolist(),
    }


@pytest.mark.parametrize("source", ["calls", "plain ssm"])
@pytest.mark.parametrize("size", ["panel", "exome"])
def test_the_order_of_the_rows_changes_nothing(tmp_path, size, source):
    """Calls may be sorted as they are read; the rows of an .ssm reach the sampler in their own order."""
    if size == "panel":
        patient = Patient([1] * 5, 300).add_clones(BLOOD | {"twin": BLOOD["TET2"]})
    else:
        patient = Patient([0.7, 0.5, 0.6], 60).add_clones({name: (2 * n, own) for name, (n, own) in BRANCHED.items()})

    def solve():
        if source != "plain ssm":
            return answer(analyse(patient, tmp_path, has_segments=True))
        ssm, _, params = plain_ssm(patient, tmp_path)
        params.write_text(json.dumps({"samples": patient.samples, "clusters": [], "garbage": []}))
        found = infer_phylogeny(*read_inputs(ssm, params), RunOptions(replicates=50, num_cpu_cores=1))
        return answer(Result(found, found.clones, {}))

    before, order = solve(), np.random.default_rng(1).permutation(len(patient.names))
    for column in (patient.names, patient.groups, patient.counts):
        column[:] = [column[row] for row in order]
    assert solve() == before


def test_flagged_mutations_are_not_in_the_mutation_tree(run, tmp_path):
    patient = (
        Patient([0.5, 0.4, 0.6], 300).add_clones().add("noise", 1, [0.02, 0.9, 0.02]).add("noise", 1, [0.9, 0, 0.4])
    )
    result = run(*patient.joint_vcf(tmp_path), *purities(patient), groups=groups_by_name(patient))
    trees = read_archive(tmp_path / "out/trees.npz")
    assert result.flagged("noise")
    assert set(trees.garbage) == set(result.clones.garbage)
    assert set().union(*trees.clusters) == set().union(*result.clones.clusters)


def test_an_overruled_purity_is_replaced_in_the_params_and_the_mutation_tree(run, tmp_path):
    patient = Patient([0.8, 0.6, 0.7], 300).add_clones()
    given = ["--purity=R1=0.3", *purities(patient)[1:], "--segments", diploid(tmp_path)]
    result = run(*patient.joint_vcf(tmp_path), *given, groups=groups_by_name(patient))
    params = json.loads((tmp_path / "out/reads.params.json").read_text())
    assert result.tree == PARENTS
    assert result.clones.observation.purity == pytest.approx(patient.purity, abs=0.04)
    assert params["purity"] == pytest.approx(result.clones.observation.purity, abs=1e-5)
    assert params["purity_estimated"] == [True, False, False]
    assert list(read_archive(tmp_path / "out/trees.npz").purity) == params["purity"]


def test_the_table_of_sizes_has_every_size_that_was_drawn(orchard, run, tmp_path):
    patient, out = Patient([1] * 5, 100).add_clones(BLOOD), tmp_path / "out"
    run(*patient.joint_vcf(tmp_path), groups=groups_by_name(patient))
    inputs = (out / name for name in ("reads.ssm", "reads.params.json", "trees.npz"))
    assert orchard("cluster", *inputs, tmp_path / "again.npz", "-n", 1).status == 0
    drawn = pd.Series((read_archive(tmp_path / "again.npz").posterior.parents != OUTSIDE).sum(axis=1)).value_counts()
    scores = pd.read_csv(tmp_path / "again.sizes.tsv", sep="\t", index_col=0).iloc[:, 0]
    assert len(drawn) > 1
    assert scores[drawn.index].to_numpy() == pytest.approx(np.log(drawn.sum() / drawn.to_numpy()), abs=0.01)


@pytest.mark.parametrize("is_shown", [False, True])
def test_exact_copy_numbers_leave_only_the_losses_that_the_segments_show(run, tmp_path, is_shown):
    """Clone B has lost a copy of chromosome 21, and with it some of the trunk's mutations."""
    purity, in_b = np.array([0.7, 0.6, 0.8, 0.7]), np.array([0, 1, 1, 0])
    clones = {"T": (50, [1] * 4), "A": (20, [0.9, 0, 0, 0.4]), "B": (20, in_b), "B1": (15, [0, 0.2, 0.7, 0])}
    patient = Patient(purity.tolist(), 300).add_clones(clones).add("lost", 3, (1 - in_b) * purity / 2, chromosome=21)
    arguments = [*patient.joint_vcf(tmp_path), *purities(patient), "--exact-copy-numbers"]
    for sample, lacks in zip(patient.samples, in_b * is_shown, strict=True):
        rows = (f"{number} 1 250000000 1 {1 - lacks if number == 21 else 1}" for number in range(1, 23))
        arguments.append(f"--segments={sample}={segments(tmp_path / f'{sample}.tsv', *rows)}")
    result = run(*arguments, groups=groups_by_name(patient))
    assert lost(result) == ["lost"] * 3 * is_shown
    may_be_lost = np.flatnonzero(result.clones.histories.loss_probability > 0)
    assert {result.group_of[result.clones.assignments.ids[row]] for row in may_be_lost} <= (
        {"lost"} if is_shown else set()
    )


@pytest.fixture
def case(shared, run, monkeypatch):
    """Run a real or stored patient, from its folder. Groups are the clones of its truth if asked, or else genes."""

    def run_case(name, *arguments, by_truth=False):
        folder = shared / "data" / name
        monkeypatch.chdir(folder)
        given = shlex.split((folder / "args.txt").read_text()) if (folder / "args.txt").exists() else []
        groups = read_table("truth.tsv").set_index("mutation_id").clone.to_dict() if by_truth else None
        return run(*given, *arguments, groups=groups)

    return run_case


def true_parents():
    return {child: None if parent == "0" else parent for parent, child in read_table("tree.tsv").to_numpy()}


def true_ccfs():
    return {clone: rows.ccf.to_numpy() for clone, rows in read_table("ccf.tsv").groupby("clone")}


@pytest.mark.parametrize("seed", range(3))
def test_aml31_keeps_its_relapse_clone(case, seed):
    result = case("aml/AML31", "--seed", seed)
    assert ccf(result, "IDH2")[result.clones.samples.index("relapse")] > 0.5
    assert len(result.clones.garbage) < 0.02 * len(result.group_of)


def test_aml31s_hot_spots_alone_show_its_rival_clones(case):
    result = case("aml/AML31_panel")
    assert founders(result) == [node(result, "DNMT3A")]
    for gene in ("IDH1", "FLT3"):
        assert descends(result, gene, "DNMT3A") and ccf(result, gene)[1] < 0.02
        assert not descends(result, gene, "IDH2") and not descends(result, "IDH2", gene)
    assert descends(result, "IDH2", "DNMT3A")
    assert ccf(result, "IDH2")[0] < 0.15 and ccf(result, "IDH2")[1] > 0.5


def test_the_myeloid_panel_has_a_founder_that_persists(case):
    result = case("hazards/myeloid-panel")
    assert founders(result) == [node(result, "DNMT3A")]
    assert descends(result, "NPM1", "DNMT3A") and descends(result, "IDH2", "DNMT3A")
    assert ["FLT3"] in members(result)
    assert (result.clones.best.phi[node(result, "DNMT3A")] > 0.5).all()


@pytest.mark.parametrize("name", ["blood-clones-panel", "blood-clones-purity-one"])
def test_the_stored_blood_clones_are_four_in_no_sure_order(case, name):
    assert_unrelated(case(f"hazards/{name}"), BLOOD)


def test_polyclonal_tissue_has_eight_clones_in_no_sure_order(case):
    result = case("hazards/polyclonal-tissue", by_truth=True)
    assert sorted(result.main_groups[1:]) == sorted(true_parents())
    assert len(result.clones.garbage) <= 0.1 * len(result.group_of)
    assert result.clones.observation.purity[sum(true_ccfs().values()) > 0].all()
    assert not sure_relations(result)


def test_the_stored_private_driver_is_a_clone(case):
    result = case("hazards/private-driver", by_truth=True)
    assert result.tree == true_parents()
    assert not lost(result)


@pytest.mark.parametrize("job", ["exome.maf", "panel.maf", "nine.maf --segments diploid.tsv"])
def test_private_mutations_are_not_called_clonal(case, tmp_path, job):
    result = case("hazards/private-called-clonal", *job.split(), "--purity", 0.6)
    assert result.clones.best.parents.tolist() == [0, 1, 1]
    cells, mutations = (read_table(tmp_path / f"out/tables/{name}.tsv") for name in ("mutation_samples", "mutations"))
    is_private = mutations.id.isin(cells.id[cells.variant_reads == 0])
    assert is_private.any() and (mutations.clonality == "clonal").tolist() == (~is_private).tolist()


def test_the_stored_three_mutations_show_cancer(case):
    result = case("hazards/few-mutations-no-cancer", "three.maf")
    assert not result.warns("No cancer was detected")
    assert result.clones.observation.purity.all() and not result.clones.garbage


def test_a_growing_amplicon_leaves_the_tree_right_or_is_named(case, tmp_path):
    result = case("hazards/amplicon-grows", by_truth=True)
    mutations = read_table(tmp_path / "out/tables/mutations.tsv")
    assert mutations.clone[mutations.gene == "EGFR"].tolist() == founders(result)
    if result.warns("chromosome chr7"):
        return
    assert result.tree == true_parents()
    found = dict(zip(result.main_groups, result.clones.best.phi / result.clones.observation.purity, strict=True))
    for clone, truth in true_ccfs().items():
        assert found[clone] == pytest.approx(truth, abs=0.15), clone


def test_the_stored_clusters_that_fit_no_tree_are_warned_of(case, tmp_path):
    purity = ["--purity=R1=0.7", "--purity=R2=0.55", "--purity=R3=0.8"]
    name = "hazards/given-clusters-fit-no-tree"
    result = case(name, "calls.vcf", "--segments", "segments.tsv", *purity, "--clusters", "clusters.tsv")
    truth = read_table("truth.tsv")
    assert result.warns(MISFIT_WARNING)
    rows = read_table(tmp_path / "out/tables/mutations.tsv")
    first = truth[truth.clone == "B"].iloc[0]
    clone = int(rows.clone[rows.name.str.startswith(f"chr{first.chrom}:{first.pos}:")].iloc[0])
    assert result.clones.best.phi[clone, 2] / 0.8 == pytest.approx(0.95, abs=0.1)
