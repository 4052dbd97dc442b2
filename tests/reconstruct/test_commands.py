import contextlib
import json
import os
import pty
import resource
import signal
import subprocess
import sys

import numpy as np
import pytest

from orchard import Params, __version__, read_archive, write_params, write_ssm
from tests import twins

ORCHARD = [sys.executable, "-m", "orchard_tools"]
HEADER = "id\tname\tvar_reads\ttotal_reads\tvar_read_prob\n"
GOOD = "s0\ta\t40,45\t100,100\t0.5,0.5\n"


@pytest.fixture
def files(tmp_path):
    reads, parents = twins.random_reads(np.random.default_rng(0), 12, 3)
    write_ssm(reads, tmp_path / "in.ssm")
    write_params(Params(reads.samples, structures=parents[None]), tmp_path / "in.json")
    return tmp_path / "in.ssm", tmp_path / "in.json", tmp_path / "out.npz"


def test_reconstruct_takes_the_originals_flags_and_records_them(orchard, files):
    flags = [
        "-k",
        2,
        "-f",
        20,
        "-e",
        2,
        "-i",
        2,
        "-n",
        1,
        "-s",
        7,
        "-m",
        "bs",
        "-w",
        "diverse",
        "-x",
        3,
        "-p",
        "-z",
        "-r",
    ]
    outcome = orchard("reconstruct", *files, *flags, "-d")
    assert (outcome.status, outcome.out) == (0, "")
    assert "instance 1: log likelihoods" in outcome.err
    assert "12 nodes, 3 samples" in outcome.err.splitlines()[-1]
    trees = read_archive(files[2])
    (step,) = trees.provenance["steps"]
    assert (trees.seed, trees.counts.sum(), step["options"]["node_order"]) == (7, 4, "diverse")
    assert [len(given["sha256"]) for given in step["inputs"]] == [64, 64]


def test_the_archive_has_the_same_bytes_on_any_number_of_cores(orchard, files, tmp_path):
    for cores in (1, 2):
        orchard("reconstruct", *files[:2], tmp_path / f"{cores}.npz", "-n", cores)
    assert (tmp_path / "1.npz").read_bytes() == (tmp_path / "2.npz").read_bytes()


def test_grouping_keeps_every_mutation(orchard, tmp_path):
    orchard("simulate", "--out-prefix", tmp_path / "p", "--mutations", 600, "--clones", 3, "--samples", 3)
    outcome = orchard(
        "reconstruct", tmp_path / "p.ssm", tmp_path / "p.params.json", tmp_path / "o", "--group-above", 500
    )
    trees = read_archive(tmp_path / "o")
    assert "groups" in outcome.err
    assert trees.n_nodes < sum(map(len, trees.clusters)) == 600


def test_fit_keeps_the_given_tree(orchard, files):
    assert orchard("fit", *files).status == 0
    assert read_archive(files[2]).parents.tolist() == json.loads(files[1].read_text())["structures"]


def test_merge_pools_seeds_and_refuses_other_reads(orchard, files, tmp_path):
    parts = [tmp_path / f"{seed}.npz" for seed in (1, 2)]
    for seed, part in enumerate(parts, 1):
        orchard("reconstruct", *files[:2], part, "-s", seed, "-i", 1)
    orchard("reconstruct", *files, "-s", 1, "-i", 2)
    assert orchard("merge", *parts, "--output", tmp_path / "merged.npz").status == 0
    np.testing.assert_array_equal(read_archive(tmp_path / "merged.npz").phi, read_archive(files[2]).phi)

    write_ssm(twins.random_reads(np.random.default_rng(1), 12, 3)[0], files[0])
    orchard("reconstruct", *files)
    outcome = orchard("merge", parts[0], files[2], "--output", tmp_path / "mixed.npz")
    assert outcome.status == 1
    assert "other read counts" in outcome.err


@pytest.mark.parametrize(
    ("row", "params", "place", "cause"),
    [
        ("s1\tb\t101,5\t100,100\t0.5,0.5", {}, "in.ssm, line 3", "above its total"),
        ("s1\tb\t1,5,3\t100,100\t0.5,0.5", {}, "in.ssm, line 3", "3 values but there are 2 samples"),
        ("s1\tb\t1,five\t100,100\t0.5,0.5", {}, "in.ssm, line 3", "'five', which is not a number"),
        ("s1\tb\t1,nan\t100,100\t0.5,0.5", {}, "in.ssm, line 3", "not a number"),
        ("s1\tb\t1,-5\t100,100\t0.5,0.5", {}, "in.ssm, line 3", "whole number"),
        ("s1\tb\t1,2.5\t100,100\t0.5,0.5", {}, "in.ssm, line 3", "whole number"),
        ("s1\tb\t1,5\t100,100\t0.5,1.5", {}, "in.ssm, line 3", "probability from 0 to 1"),
        ("s1\tb\t1,5\t100100\t0.5,0.5", {}, "in.ssm, line 3", "spreadsheet"),
        ("s1\tb\t1,5", {}, "in.ssm, line 3", "cut short"),
        ("s0\tb\t1,5\t100,100\t0.5,0.5", {}, "in.ssm, line 3", "repeated from line 2"),
        ("", {"clusters": [["s0"], ["s9"]]}, "in.json, line 11", "no mutation 's9'"),
        ("", {"clusters": [["s0"], ["s0"]]}, "in.json, line 11", "cluster 1 and again in cluster 2"),
        ("", {"garbage": ["s0"]}, "in.json", "every mutation is listed as garbage"),
        ("", {"samples": ["A", "A"]}, "in.json, line 4", "more than once"),
        ("", {"structures": [[1]]}, "in.json", "cycle"),
    ],
)
def test_bad_input_is_named_and_the_earlier_output_is_kept(orchard, files, row, params, place, cause):
    files[0].write_text(f"{HEADER}{GOOD}{row}\n")
    files[1].write_text(json.dumps({"samples": ["A", "B"]} | params, indent=1))
    files[2].write_text("earlier")
    outcome = orchard("reconstruct", *files)
    (message,) = outcome.err.splitlines()
    assert outcome.status == 1
    assert f"{place}: " in message
    assert cause in message
    assert files[2].read_text() == "earlier"


def test_exit_statuses(orchard, files):
    assert orchard("reconstruct", *files, "-k", 0).status == 2
    assert orchard("reconstruct", *files, "--no-such-flag").status == 2
    assert orchard("reconstruct", "absent.ssm", *files[1:]).status == 1
    assert orchard("--version").out == f"{__version__}\n"


def test_an_output_never_replaces_an_input(orchard, files, tmp_path):
    before = files[0].read_bytes()
    (tmp_path / "link").symlink_to(files[0])
    for output in (files[0], tmp_path / "link"):
        assert "would overwrite an input" in orchard("reconstruct", *files[:2], output).err
    assert files[0].read_bytes() == before


def test_an_unwritable_output_is_found_before_anything_is_read(orchard, files):
    outcome = orchard("reconstruct", "absent.ssm", files[1], files[0] / "out.npz")
    assert outcome.status == 1
    assert "out.npz: cannot be written" in outcome.err


def test_a_failed_write_leaves_the_earlier_output_and_nothing_else(files, tmp_path):
    files[2].write_text("earlier")
    done = subprocess.run(
        [*ORCHARD, "reconstruct", *files],
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (1000, 1000)),
        capture_output=True,
        text=True,
    )
    assert (done.returncode, files[2].read_text()) == (1, "earlier")
    assert "out.npz: cannot be written" in done.stderr
    assert sorted(tmp_path.iterdir()) == sorted(files)


@pytest.mark.parametrize(
    ("signal_number", "status"), [(signal.SIGINT, 130), (signal.SIGTERM, 143), (signal.SIGKILL, -9)]
)
def test_a_signal_in_the_middle_of_a_write_leaves_the_earlier_output(files, tmp_path, signal_number, status):
    files[2].write_text("earlier")
    script = f"import os; os.fsync = lambda _: os.kill(os.getpid(), {signal_number:d}); import orchard_tools.__main__"
    done = subprocess.run([sys.executable, "-c", script, "reconstruct", *files], capture_output=True)
    assert (done.returncode, files[2].read_text()) == (status, "earlier")
    assert signal_number == signal.SIGKILL or sorted(tmp_path.iterdir()) == sorted(files)


def test_a_terminal_gets_a_progress_bar_and_ctrl_c_ends_an_endless_search(files):
    ours, theirs = pty.openpty()
    command = [*ORCHARD, "reconstruct", *files, "--refine", str(10**9)]
    with subprocess.Popen(command, stderr=theirs, env=os.environ | {"TERM": "xterm"}) as process:
        os.close(theirs)
        shown = b""
        while shown.count(b"Searching") < 3:
            shown += os.read(ours, 4096)
        process.send_signal(signal.SIGINT)
        with contextlib.suppress(OSError):
            while chunk := os.read(ours, 4096):
                shown += chunk
    os.close(ours)
    assert process.returncode == 130
    assert b"Traceback" not in shown
    assert not files[2].exists()


def test_reconstruct_imports_nothing_heavy(files):
    script = (
        "import sys; from orchard_tools.cli import execute; assert execute(sys.argv[1:]) == 0;"
        "print(*{'pandas', 'pysam', 'matplotlib', 'scipy', 'rich', 'pydantic'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", script, "reconstruct", *files], text=True).strip() == ""
