import csv

import numpy as np
import pysam
import pytest

from orchard import OptionError, SimulationOptions, preprocess_variants, simulate_patient
from orchard.model.reads import CellState
from orchard.model.topology import ancestry
from orchard.simulate import UNSEEN_CLONE, Fault
from orchard.simulate.events import Change, Event
from orchard.simulate.inheritance import inherit
from tests import twins

UNSTABLE = {"copy_number": 0.5, "subclonal_copy_number": 0.5}


def simulate(**options):
    return simulate_patient(
        SimulationOptions(**{"solid": True, "mutations": 1000, "samples": 4, "clones_per_sample": 3, **options})
    )


def of_kind(patient, kind):
    return np.array(patient.solid.kind) == kind


def test_copies_carry_their_mutations_through_a_gain_and_a_loss():
    # The trunk gains its first haplotype half way; the child then loses the second.
    events = [Event(1, 0.5, range(1), Change.GAIN, 0.0), Event(2, 0.5, range(1), Change.LOSS, 0.9)]
    clones = np.repeat([1, 2], 10_000)
    found = inherit(np.array([0, 1]), np.eye(2), events, clones, np.zeros_like(clones), np.random.default_rng(0))
    assert found.haplotype_copies[:, 0].tolist() == [[2, 2], [1, 0]]
    histories, counts = np.unique(np.c_[found.mutant_copies, found.lost_in], axis=0, return_counts=True)
    assert histories.tolist() == [[0, 1, 0], [1, 0, 2], [1, 1, 0], [2, 2, 0]]
    # In the trunk: the second haplotype throughout, two copies for half the time, and their source for the other half.
    assert counts / 10_000 == pytest.approx([1, 0.4, 0.4, 0.2], abs=0.02)
    np.testing.assert_array_equal(found.multiplicity, found.mutant_copies[np.arange(20_000), clones - 1])


@pytest.mark.parametrize("doubling", ["none", "trunk", "subclone"])
def test_an_unstable_tumour_is_consistent(doubling):
    patient = simulate(**UNSTABLE, doubling=doubling, amplifications=2, depth=2000)
    truth, purity, reads = patient.solid, np.array(patient.purity), patient.reads
    assert twins.meets_sum_constraint(truth.parents, patient.truth.phi)
    mutant = truth.vaf * truth.copies.per_cell(purity) / purity
    assert (mutant <= truth.copies.total + 1e-9).all()
    assert (mutant[truth.ccf[truth.clone - 1] == 0] == 0).all()
    assert truth.multiplicity.min() == 1
    assert patient.genome.major.max() >= 6
    lost = truth.lost_in > 0
    assert lost.any()
    assert ancestry(truth.parents)[truth.clone[lost], truth.lost_in[lost]].all()
    carriers = truth.ccf[truth.clone[lost] - 1] - truth.ccf[truth.lost_in[lost] - 1]
    assert (mutant[lost][carriers < 1e-12] == 0).all()
    assert np.abs(reads.variant / reads.total - truth.vaf).max() < 0.07
    assert [tuple(np.array(reads.ids)[truth.clone == node + 1]) for node in range(6)] == list(patient.truth.clusters)


@pytest.mark.parametrize("doubling", ["trunk", "subclone"])
def test_a_doubling_doubles_the_mutations_that_came_before_it(doubling):
    truth = simulate(doubling=doubling).solid
    assert (truth.doubled_in == 1) == (doubling == "trunk")
    np.testing.assert_allclose(truth.copies.total - 2 * truth.ccf[truth.doubled_in - 1], 2)
    assert set(truth.multiplicity[truth.clone == truth.doubled_in]) == {1, 2}
    assert set(truth.multiplicity[truth.clone != truth.doubled_in]) == {1}


def test_the_trunk_and_the_samples_are_as_asked():
    patient = simulate(trunk_share=0.7, clones_per_sample=2)
    assert (patient.solid.clone == 1).mean() == pytest.approx(0.7, abs=0.05)
    own = patient.solid.ccf.copy()
    np.subtract.at(own, patient.solid.parents[1:] - 1, patient.solid.ccf[1:])
    assert (own > 1e-9).sum(axis=0).tolist() == [2] * 4
    assert len(np.unique(patient.solid.ccf.round(9), axis=0)) == 6


def test_copy_numbers_are_reported_in_each_way_from_the_same_reads():
    patients = {way: simulate(**UNSTABLE, reported_copies=way) for way in ("fractions", "whole", "totals", "none")}
    fractions, whole, totals, none = (patient.reads.copies for patient in patients.values())
    exact = patients["none"].solid.copies
    assert (fractions.total - exact.total).std() == pytest.approx(0.04 * 2**0.5, rel=0.2)
    assert (whole.minor == np.rint(fractions.minor)).mean() > 0.99
    assert (whole.total % 1 == 0).all()
    np.testing.assert_array_equal(totals.total, fractions.total)
    assert np.isnan([totals.minor, none.total, none.minor]).all()
    assert (patients["none"].reads.omega == 0.5).all()
    np.testing.assert_array_equal(patients["none"].reads.variant, patients["whole"].reads.variant)


def test_calling_hides_what_is_below_the_threshold():
    settings = {"depth": 40, "uneven_depth": 0.4, "annotate": True, "purity": (0.4,)}
    whole = simulate(**settings).reads
    passing = (whole.variant >= 4) & (whole.variant >= 0.1 * whole.total)
    called = np.flatnonzero(passing.any(axis=1))
    assert 0 < len(called) < 1000
    joint = simulate(**settings, min_variant_reads=4, min_vaf=0.1, joint_calling=True).reads
    apart = simulate(**settings, min_variant_reads=4, min_vaf=0.1).reads
    assert joint.ids == apart.ids == whole.take(called).ids
    np.testing.assert_array_equal(joint.variant, whole.variant[called])
    assert not joint.states.any()
    np.testing.assert_array_equal(apart.states == CellState.NOT_CALLED, ~passing[called])
    np.testing.assert_array_equal(apart.variant, (whole.variant * passing)[called])
    hidden = ~passing[called]
    assert 0.5 < np.corrcoef(apart.total[hidden], joint.total[hidden])[0, 1] < 0.99


def test_a_clone_that_is_never_called_leaves_the_true_tree():
    settings = {**UNSTABLE, "clones": 12, "clones_per_sample": None, "annotate": True, "mutations": 300}
    whole, seen = simulate(**settings), simulate(**settings, min_vaf=0.1)
    assert len(seen.solid.parents) < 12
    before, after = whole.solid.clone[whole.reads.rows(seen.reads.ids)], seen.solid.clone
    np.testing.assert_array_equal(
        ancestry(seen.solid.parents)[np.ix_(after, after)], ancestry(whole.solid.parents)[np.ix_(before, before)]
    )
    lost_in = whole.solid.lost_in[whole.reads.rows(seen.reads.ids)]
    np.testing.assert_array_equal(seen.solid.lost_in == UNSEEN_CLONE, ~np.isin(lost_in, [0, *before]))


def test_a_sample_without_cancer_has_errors_alone():
    reads = simulate(**UNSTABLE, purity=(0.6, 0, 0.5, 0.5), error_rate=0.001, depth=1000).reads
    assert reads.variant[:, 1].sum() / reads.total[:, 1].sum() == pytest.approx(0.001, rel=0.1)


def test_each_fault_has_its_mark_and_leaves_the_other_reads_alone():
    faults = {"germline": 40, "formalin": 100, "shared_artefacts": 30, "neutral_tail": 2000, "garbage": 5}
    settings = {"annotate": True, "purity": (0.7, 0.4, 0.2, 0), "c_to_t": 0.5}
    patient, clean = simulate(**settings, **faults), simulate(**settings)
    vaf, reads = patient.solid.vaf, patient.reads
    np.testing.assert_array_equal(reads.variant[of_kind(patient, "")], clean.reads.variant)
    assert dict(zip(patient.truth.garbage, patient.garbage_kinds, strict=True)) == {
        name: kind for name, kind in zip(reads.ids, patient.solid.kind, strict=True) if kind
    }
    assert [of_kind(patient, fault).sum() for fault in Fault] == [40, 100, 30, 2000, 0]
    np.testing.assert_allclose(vaf[of_kind(patient, Fault.GERMLINE)], 0.5)
    deaminated = np.array([name.endswith(("C:T", "G:A")) for name in reads.names])
    formalin = of_kind(patient, Fault.FORMALIN)
    assert deaminated[formalin].all()
    assert deaminated[~formalin].mean() == pytest.approx(0.5, abs=0.04)
    assert ((vaf[formalin] > 0) == [True, False, False, False]).all()
    shared = vaf[of_kind(patient, Fault.SHARED_ARTEFACT)]
    assert (shared == shared[:, :1]).all()
    assert 0.005 < shared.min() < shared.max() < 0.15
    tail = vaf[of_kind(patient, Fault.NEUTRAL_TAIL), 0]
    tail = np.sort(tail[tail > 0])[::-1]
    assert np.corrcoef(1 / tail, np.arange(len(tail)))[0, 1] > 0.995


def test_two_cancers_share_their_hotspot_alone():
    patient = simulate(second_cancer=True, hotspots=1, copy_number=0.3)
    truth = patient.solid
    np.testing.assert_allclose(truth.ccf[truth.parents == 0], [[1, 0, 1, 0], [0, 1, 0, 1]])
    in_both = (truth.vaf[:, ::2].any(axis=1)) & (truth.vaf[:, 1::2].any(axis=1))
    assert in_both.sum() == 1
    np.testing.assert_array_equal(in_both, of_kind(patient, Fault.HOTSPOT))


@pytest.mark.parametrize(("known", "state"), [(False, CellState.NOT_CALLED), (True, CellState.NOT_ASSAYED)])
def test_a_panel_covers_a_share_of_the_last_sample(known, state):
    patient = simulate(panel=0.2, panel_regions=known)
    assert patient.solid.assayed.mean(axis=0) == pytest.approx([1, 1, 1, 0.2], abs=0.04)
    np.testing.assert_array_equal(patient.reads.states, np.where(patient.solid.assayed, CellState.COUNTED, state))
    assert (patient.reads.total == 0).any() == known


@pytest.mark.parametrize(
    "options",
    [
        {"solid": False},
        {"purity": (0,)},
        {"hotspots": 1},
        {"second_cancer": True, "samples": 1},
        {"doubling": "subclone", "clones": 1},
        {"doubling": "twice"},
        {"panel_regions": True},
        {"error_rate": float("nan")},
        {"germline": -1},
        {"min_variant_reads": 10_000},
    ],
    ids=str,
)
def test_impossible_tumours_are_refused(options):
    with pytest.raises(OptionError):
        simulate(**options)


def table(path, delimiter="\t"):
    return list(csv.DictReader(path.read_text().splitlines(), delimiter=delimiter))


@pytest.mark.parametrize("way", ["fractions", "totals"])
def test_the_files_hold_what_python_gives(orchard, tmp_path, way):
    settings = {**UNSTABLE, "mutations": 200, "samples": 3, "clones_per_sample": 3, "min_variant_reads": 4}
    settings |= {"panel": 0.3, "germline": 5, "reported_copies": way}
    words = [f"--{name.replace('_', '-')}={value}" for name, value in settings.items()]
    assert (
        orchard("simulate", "--out-prefix", tmp_path / "p", "--solid", "--vcfs", "--panel-regions", *words).status == 0
    )
    patient = simulate(**settings, annotate=True, panel_regions=True)
    reads, loci = patient.reads, patient.reads.loci
    places = [(loci.chromosome_names[c], p) for c, p in zip(loci.chromosome, loci.position, strict=True)]
    sheet = table(tmp_path / "p.samplesheet.csv", ",")
    for column, row in enumerate(sheet):
        with pysam.VariantFile(tmp_path / row["vcf"]) as vcf:
            assert list(vcf.header.samples) == [row["sample"]]
            found = [((r.chrom, r.pos), r.samples[0]["AD"][1]) for r in vcf]
        counted = np.flatnonzero(reads.states[:, column] == CellState.COUNTED)
        assert found == [(places[i], reads.variant[i, column]) for i in counted]
        segments = table(tmp_path / row["segments"])
        for (chromosome, position), total in zip(places, reads.copies.total[:, column], strict=True):
            (segment,) = (
                s for s in segments if s["chrom"] == chromosome and int(s["start"]) <= position <= int(s["end"])
            )
            assert sum(map(float, list(segment.values())[3:])) == pytest.approx(total)
    assert [row["regions"] for row in sheet] == ["", "", "p.panel.bed"]
    bed = [line.split() for line in (tmp_path / "p.panel.bed").read_text().splitlines()]
    inside = [any(c == name and int(start) < p <= int(end) for name, start, end in bed) for c, p in places]
    assert inside == patient.solid.assayed[:, -1].tolist()
    assert [row["clone"] for row in table(tmp_path / "p.truth.tsv")] == [str(c or "noise") for c in patient.solid.clone]
    assert [int(row["parent"]) for row in table(tmp_path / "p.tree.tsv")] == patient.solid.parents.tolist()


def test_the_samplesheet_can_lack_copy_number_and_purity(orchard, tmp_path):
    words = ["--solid", "--vcfs", "--samples=2", "--reported-copies=none", "--hide-purity"]
    assert orchard("simulate", "--out-prefix", tmp_path / "p", *words).status == 0
    assert list(table(tmp_path / "p.samplesheet.csv", ",")[0]) == ["patient", "sample", "vcf"]
    assert "purity" not in (tmp_path / "p.params.json").read_text()


@pytest.mark.parametrize("way", ["fractions", "whole", "totals", "none"])
def test_the_reads_are_those_that_preprocessing_gives(orchard, tmp_path, way):
    settings = {**UNSTABLE, "mutations": 300, "samples": 3, "clones_per_sample": 3, "min_variant_reads": 4}
    settings |= {"panel": 0.3, "reported_copies": way, "uneven_depth": 0.3, "amplifications": 1}
    words = [f"--{name.replace('_', '-')}={value}" for name, value in settings.items()]
    assert (
        orchard("simulate", "--out-prefix", tmp_path / "p", "--solid", "--vcfs", "--panel-regions", *words).status == 0
    )
    ours = simulate(**settings, panel_regions=True).reads
    theirs = preprocess_variants(samplesheet=tmp_path / "p.samplesheet.csv").reads
    assert ours.names == theirs.names
    np.testing.assert_array_equal(ours.variant, theirs.variant)
    np.testing.assert_array_equal(ours.states, theirs.states)
    np.testing.assert_allclose(ours.copies.total, theirs.copies.total)
    np.testing.assert_allclose(ours.copies.minor, theirs.copies.minor)
    np.testing.assert_allclose(ours.total, theirs.total, atol=1)
    np.testing.assert_allclose(ours.omega, theirs.omega, atol=1e-3)
