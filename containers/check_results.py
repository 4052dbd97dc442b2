"""Checks what the images wrote in test.sh: they must have found the simulated clones and reported them."""

import json
import sys
from pathlib import Path

from orchard.formats.archive import read_archive
from orchard.report import REPORT_FILES
from orchard.report.render import COHORT_FILES


def check(data: Path) -> None:
    scores = json.loads((data / "scores.json").read_text())
    assert scores["mutations"] == 40, scores
    assert scores["ari"] > 0.9, scores
    for report, archive in (("report", "clones.npz"), ("results", "results/clones.npz")):
        assert read_archive(data / archive).n_nodes == 4, archive
        missing = [name for name in REPORT_FILES if not (data / report / name).is_file()]
        assert not missing, f"{report} lacks {missing}"
        assert (data / report / "figures/tree.png").read_bytes().startswith(b"\x89PNG")
        assert "S4" in (data / report / "report.html").read_text()
    gene = (data / "genes.txt").read_text().strip()
    assert json.loads((data / "report/summary.json").read_text())["genes"] == [gene]
    assert "liver" in (data / "report/tables/seeding.tsv").read_text()
    assert all((data / "joined" / name).is_file() for name in COHORT_FILES)
    assert (data / "joined/cohort/patients.tsv").read_text().count("\tfinished\t") == 2


if __name__ == "__main__":
    check(Path(sys.argv[1]))
