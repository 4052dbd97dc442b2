import io
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest

import orchard as library
from orchard.report.render import TABLES
from tests.report.cases import answers_of, save, small_result, solid_result, texts_of


@pytest.mark.parametrize("result", [small_result(), solid_result()], ids=["bare", "solid"])
def test_every_table_is_what_its_file_holds(result):
    frames, files = library.result_tables(*result), texts_of(answers_of(*result))
    assert len(frames) == len(TABLES)
    for path, frame in zip(TABLES, frames.values(), strict=True):
        written = pd.read_csv(io.StringIO(files[path]), sep="\t")
        again = pd.read_csv(io.StringIO(frame.to_csv(sep="\t", index=False)), sep="\t")
        pd.testing.assert_frame_equal(again, written, check_dtype=False, rtol=1e-5)
    assert frames["mutations"]["clone"].dtype == "Int64"
    assert frames["clone_samples"]["ccf_low"].dtype == frames["fishplot"].iloc[:, 2].dtype == float
    assert frames["revolver"]["is.driver"].dtype == bool
    assert pd.api.types.is_string_dtype(frames["mutations"]["gene"])


def test_read_counts_come_back_from_their_table():
    reads, trees = solid_result()
    table = library.result_tables(reads, trees)["mutation_samples"]
    again = library.preprocess_frame(table.assign(purity=0.5))
    assert (again.reads.names, again.reads.genes, again.reads.samples) == (reads.names, reads.genes, reads.samples)
    assert np.array_equal(again.reads.variant, reads.variant)
    assert np.array_equal(again.reads.states > 0, reads.states > 0)
    assert np.array_equal(again.reads.copies.minor, reads.copies.minor)
    assert again.params.purity == (0.5,) * 5


@pytest.fixture
def counts():
    columns = {"id": ["a", "a", "b", "b"], "sample": ["x", "y"] * 2, "variant": [9, 20, 30.0, 5], "total": 80}
    return pd.DataFrame(columns, index=[7, 5, 3, 1])


def test_other_columns_and_indexes(counts):
    pyclone = counts.rename(columns={"id": "mutation_id", "sample": "sample_id", "variant": "alt_counts"})
    for frame in (counts, counts.set_index(["id", "sample"]), pyclone.drop(columns="total").assign(ref_counts=60)):
        assert library.preprocess_frame(frame).reads.variant.tolist() == [[9, 20], [30, 5]]
    assert library.preprocess_frame(counts.assign(omega=0.25)).reads.omega.tolist() == [[0.25] * 2] * 2


@pytest.mark.parametrize(
    ("change", "message"),
    [({"variant": [9, 20, 81, 5]}, "the DataFrame, at position 2: "), ({"total": "many"}, "must be numbers")],
)
def test_faults_name_the_frame(counts, change, message):
    with pytest.raises(library.InputError, match=message):
        library.preprocess_frame(counts.assign(**change))
    with pytest.raises(library.InputError, match=r"^the DataFrame"):
        library.preprocess_frame(counts.drop(columns="variant"))


def test_one_patients_report_needs_no_pandas(tmp_path):
    ssm, archive = map(str, save(tmp_path, *solid_result()))
    arguments = ["report", ssm, archive, "--outdir", str(tmp_path), "-n", "1", "--figure-formats", "svg"]
    script = (
        f"import sys, orchard_tools.run; from orchard_tools.cli import execute; status = execute({arguments}); "
        "print(status, *{'pandas', 'matplotlib.backend_bases'} & set(sys.modules))"
    )
    assert subprocess.run([sys.executable, "-c", script], capture_output=True, text=True).stdout == "0\n"
