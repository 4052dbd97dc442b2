import json

import pytest

from tests.report.cases import read_rows, rows_of, save, solid_result

GENOME = ">1\nAAcGGAAT\nCA\n>2 second\nCATATCG\n"


def report(orchard, folder, genome):
    (folder / "genome").mkdir()
    (folder / "genome/ref.fa").write_text(genome)
    options = "--reference", folder / "genome/ref.fa", "--figure-formats", "none"
    assert (
        orchard("report", *save(folder, *solid_result()), "--genes", "TP53", "--outdir", folder, *options).status == 0
    )
    assert [path.name for path in (folder / "genome").iterdir()] == ["ref.fa"]
    return read_rows((folder / "tables/sbs96.tsv").read_text()), json.loads((folder / "summary.json").read_text())


def test_six_classes_are_named_by_the_pyrimidine():
    rows = rows_of("tables/spectra.tsv", *solid_result())
    counts = [{name: count for name, count in row.items() if count != "0" and name != "clone"} for row in rows]
    assert counts == [{"C>T": "2"}, {"T>G": "1"}, {"other": "1"}, {"T>G": "1"}]


def test_the_matrix_of_96_classes(orchard, tmp_path):
    rows, summary = report(orchard, tmp_path, GENOME)
    classes = [row.pop("MutationType") for row in rows]
    assert (classes, len(set(classes)), classes[4]) == (sorted(classes), 96, "A[C>G]A")
    found = {(clone, name) for name, row in zip(classes, rows, strict=True) for clone in row if row[clone] != "0"}
    assert found == {("clone_1", "A[C>T]G"), ("clone_1", "T[C>T]C"), ("clone_2", "A[T>G]C"), ("clone_4", "A[T>G]A")}
    assert (list(rows[0]), summary["warnings"]) == (["clone_1", "clone_2", "clone_4"], [])


@pytest.mark.parametrize(
    ("genome", "n_rows", "message"),
    [(">1\nACCCCC\n>2\nCCCCCCC\n", 0, "another base at 3 of 5"), (GENOME.partition(">2")[0], 96, "no contig 'chr2'")],
)
def test_another_genome_is_noticed(orchard, tmp_path, genome, n_rows, message):
    rows, summary = report(orchard, tmp_path, genome)
    assert len(rows) == n_rows
    assert message in summary["warnings"][0]
