import os
import re
import signal
import time
from dataclasses import replace
from urllib.parse import unquote

import numpy as np
import pytest

import orchard as library
from orchard.model import processes
from orchard.model.errors import InputError, OrchardError
from orchard.report.figures import font
from orchard.workflow.run_patients import folder_names, run_each
from orchard_tools.cli import execute
from tests.report.cases import read_rows, solid_result, with_probabilities

# Each patient's genes: in the trunk, and in a subclone. The last has no usable reads.
PATIENTS = {"A": ("TP53 APC", "KRAS APC"), "=B #1": ("TP53", "KRAS"), "cohort": ("KRAS", "TP53"), "<b>": ("", "")}
QUICK = "--figure-formats", "none", "--replicates", "30"


def write_maf(path):
    rng = np.random.default_rng(0)
    columns = "patient Hugo_Symbol Chromosome Start_Position Reference_Allele Tumor_Seq_Allele2 Variant_Classification"
    rows = [[*columns.split(), "Tumor_Sample_Barcode", "t_ref_count", "t_alt_count"]]
    for number, (patient, genes) in enumerate(PATIENTS.items()):
        for clone, (own, vafs) in enumerate(zip(genes, ((0.4, 0.4), (0.1, 0.3)), strict=True)):
            changes = [(gene, "Missense_Mutation") for gene in own.split()] + [("PTEN", "Silent")] * 18
            for index, (gene, change) in enumerate(changes):
                site = index + 1, 10**6 * (clone + 1) + number, *("AT", "CG", "TC")[index % 3]
                for sample, vaf in zip(("pre", "post"), vafs, strict=True):
                    variant = rng.binomial(400, vaf * bool(own))
                    rows.append([patient, gene, *site, change, f"{sample}{number}", 400 - variant, variant])
    path.write_text("".join("\t".join(map(str, row)) + "\n" for row in rows))
    return path


def contents(folder):
    return {str(path.relative_to(folder)): path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def table(folder, name):
    return read_rows((folder / "cohort" / f"{name}.tsv").read_text())


def run(maf, out, cores):
    order = "--sample-order", "post0,pre0,post1"
    return execute(["run", str(maf), "--purity", "0.8", "--outdir", str(out), *order, *QUICK, "-n", str(cores)])


@pytest.fixture(scope="module")
def finished(tmp_path_factory):
    folder = tmp_path_factory.mktemp("cohort")
    assert run(write_maf(folder / "calls.maf"), folder / "out", 2) == 1
    return folder / "out"


def test_the_tables(finished):
    patients = table(finished, "patients")
    assert [(row["patient"], row["status"], row["clonal_drivers"], row["subclonal_drivers"]) for row in patients] == [
        ("A", "finished", "APC,TP53", "KRAS"),
        ("'=B #1", "finished", "TP53", "KRAS"),
        ("cohort", "finished", "KRAS", "TP53"),
        ("<b>", "failed", "", ""),
    ]
    assert (patients[0]["n_clones"], patients[3]["n_clones"], bool(patients[3]["error"])) == ("2", "NA", True)
    genes = [tuple(row.values())[:3] for row in table(finished, "genes")]
    assert genes == [("KRAS", "1", "2"), ("TP53", "2", "1"), ("APC", "1", "0")]
    assert [tuple(row.values())[:4] for row in table(finished, "driver_orders")] == [
        ("TP53", "KRAS", "2", "1"),
        ("APC", "KRAS", "1", "0"),
        ("KRAS", "TP53", "1", "2"),
    ]
    assert {row["patientID"] for row in table(finished, "revolver")} == {"A", "'=B #1", "cohort"}


def test_the_page_links_each_patient_and_keeps_names_as_text(finished):
    page = (finished / "cohort/report.html").read_text()
    linked = {(finished / "cohort" / unquote(link)).resolve() for link in re.findall(r'<a href="([^"#]+)"', page)}
    assert linked == {finished / folder / "report.html" for folder in folder_names(list(PATIENTS))[:3]}
    assert all(path.exists() for path in linked)
    assert ("<b>" in page, "&lt;b&gt;" in page, "<script" in page) == (False, True, False)


def test_each_patient_takes_its_own_samples_from_the_order(finished):
    paths = (finished / folder / "tables/fishplot.tsv" for folder in folder_names(list(PATIENTS))[:3])
    headers = [path.read_text().partition("\n")[0].split("\t")[2:] for path in paths]
    assert headers == [["1_post0", "2_pre0"], ["1_post1"], ["1_pre2", "2_post2"]]


def test_side_by_side_gives_the_same_bytes(finished, tmp_path):
    assert run(finished.parent / "calls.maf", tmp_path, 1) == 1
    assert contents(tmp_path) == contents(finished)


def test_the_command_makes_the_same_from_finished_results(orchard, finished):
    before = contents(finished / "cohort")
    assert orchard("cohort", finished, "--outdir", finished).status == 0
    after = contents(finished / "cohort")
    assert sorted(after["patients.tsv"].splitlines()) == sorted(before["patients.tsv"].splitlines())
    assert after["genes.tsv"] == before["genes.tsv"]
    assert library.cohort_tables(finished, ["apc"])["genes"]["driver"].tolist() == ["yes", "no", "no"]


def test_an_order_needs_support_and_a_result_may_lack_clonality(tmp_path):
    reads, trees = solid_result()
    unsure = replace(trees, assignments=replace(trees.assignments, probability=np.array([0.8, 1, 1, 1, 1, 1])))
    for name, result in (("sure", trees), ("unsure", unsure), ("bare", replace(trees, support=None))):
        library.write_report(reads, result, tmp_path / name, library.ReportOptions(figure_formats=()))
    clones = tmp_path / "bare/tables/clones.tsv"
    clones.write_text("".join("\t".join(line.split("\t")[:7]) + "\n" for line in clones.read_text().splitlines()))
    tables = library.cohort_tables(tmp_path)
    assert tables["driver_orders"][["earlier", "later", "patient_names"]].to_numpy().tolist() == [
        ["APC", "KRAS", "patient (sure),patient (unsure)"],
        ["TP53", "KRAS", "patient (sure)"],
    ]
    assert tables["patients"]["clonal_drivers"].tolist() == ["APC,TP53"] * 3


def test_a_driver_that_is_probably_not_in_the_trunk_counts_as_subclonal(tmp_path):
    reads, trees = solid_result()
    library.write_report(reads, with_probabilities(trees, m0=0.1), tmp_path, library.ReportOptions(figure_formats=()))
    patients = library.cohort_tables(tmp_path)["patients"]
    assert patients[["clonal_drivers", "subclonal_drivers"]].to_numpy().tolist() == [["APC", "KRAS,TP53"]]


@pytest.mark.parametrize(
    ("damaged", "text", "message"),
    [
        ("summary.json", "[]", "not a summary"),
        ("tables/mutations.tsv", "", "missing or damaged"),
        ("tables/mutations.tsv", "gene\n", "no column"),
        ("tables/mutations.tsv", "gene\tconsequence\tclone\tprobability\nA\t\tone\t1\n", "where a number belongs"),
    ],
)
def test_damaged_results_get_one_line(orchard, tmp_path, damaged, text, message):
    library.write_report(*solid_result(), tmp_path / "p", library.ReportOptions(figure_formats=()))
    (tmp_path / "p" / damaged).write_text(text)
    outcome = orchard("cohort", tmp_path / "p", "--outdir", tmp_path)
    assert (outcome.status, outcome.err.count("\n"), message in outcome.err) == (1, 1, True)
    assert not (tmp_path / "cohort").exists()


def test_a_cohort_of_failures_and_a_folder_without_results(orchard, tmp_path):
    assert "has no summary.json" in orchard("cohort", tmp_path, "--outdir", tmp_path).err
    (tmp_path / "sheet.csv").write_text("patient,sample,vcf\nA,a,a.vcf\nB,b,b.vcf\n")
    assert "2 of 2 patients failed" in orchard("run", tmp_path / "sheet.csv", "--outdir", tmp_path, *QUICK).err
    assert [row["status"] for row in table(tmp_path, "patients")] == ["failed"] * 2


def meet(patient, folder):
    """Finishes only if both patients are running at once."""
    folder.mkdir()
    deadline = time.monotonic() + 60
    while len(list(folder.parent.iterdir())) < 2:
        assert time.monotonic() < deadline
        time.sleep(0.01)
    if patient == "killed":
        os.kill(os.getpid(), signal.SIGKILL)
    return [patient]


@pytest.mark.parametrize("forks", sorted({False, processes.CAN_FORK}))
def test_patients_run_at_once_and_one_that_is_killed_spares_the_others(tmp_path, monkeypatch, forks):
    monkeypatch.setattr(processes, "CAN_FORK", forks)
    first, killed, last = run_each(["first", "killed", "last"], tmp_path, meet, 2)
    assert (first.samples, last.samples, first.error) == (["first"], ["last"], "")
    assert "was killed" in killed.error


def refuse():
    raise InputError("mend it", "a.tsv", 3)


def test_a_worker_hands_back_errors_and_ends_when_closed():
    with (
        processes.Worker(refuse, True).start() as worker,
        pytest.raises(OrchardError, match=r"a\.tsv, line 3: mend it"),
    ):
        worker.result()
    with processes.Worker(time.sleep, True).start(600) as worker:
        assert worker.process.is_alive()
    assert not worker.process.is_alive()


def letter_widths(first):
    return [font.advance.__wrapped__(chr(code)) for _ in range(30) for code in range(first, first + 200)]


@pytest.mark.skipif(not processes.CAN_FORK, reason="only forked processes share open files")
def test_workers_that_inherit_the_font_do_not_disturb_one_another():
    expected = [letter_widths(first) for first in (33, 1040)]
    with processes.Worker(letter_widths, True) as one, processes.Worker(letter_widths, True) as other:
        started = one.start(33), other.start(1040)
        assert [worker.result() for worker in started] == expected
    assert letter_widths(33) == expected[0]


def test_one_patients_own_genes_do_not_hide_the_built_in_drivers_of_another(tmp_path):
    for name, genes in (("A", ("TTN",)), ("B", ())):
        library.write_report(*solid_result(), tmp_path / name, library.ReportOptions(name, (), genes, ()))
    drivers = [library.cohort_tables(folder)["genes"].query("driver == 'yes'") for folder in (tmp_path, tmp_path / "A")]
    assert [table["gene"].tolist() for table in drivers] == [["APC", "KRAS", "TP53", "TTN"], ["TTN"]]
