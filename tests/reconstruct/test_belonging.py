"""Commands whose files or options do not go together."""

from dataclasses import replace

import numpy as np
import pytest

from orchard import read_archive, read_ssm, write_archive, write_ssm


@pytest.fixture
def files(orchard, tmp_path):
    for name, seed in (("ours", 1), ("other", 2)):
        size = "--mutations", 20, "--clones", 3, "--samples", 3, "--depth", 50
        assert orchard("simulate", "--out-prefix", tmp_path / name, *size, "-s", seed).status == 0
    return tmp_path / "ours.ssm", tmp_path / "ours.params.json"


@pytest.mark.parametrize("command", ["report", "evaluate", "cluster"])
def test_an_ssm_must_hold_the_counts_that_the_result_came_from(orchard, files, tmp_path, command):
    ssm, params = files
    result, out = tmp_path / "result.npz", tmp_path / "out"
    assert orchard("reconstruct", ssm, params, result).status == 0
    rest = {"report": [result, "--outdir", out], "evaluate": [result], "cluster": [params, result, out]}[command]
    refused = orchard(command, tmp_path / "other.ssm", *rest)
    assert refused.status == 1
    assert all(words in refused.err for words in ("result.npz", "other.ssm", "other read counts"))
    assert not out.exists()
    header, *rows = (line.split("\t") for line in ssm.read_text().splitlines())
    resaved = "\r\n".join("\t".join([*row[:1:-1], row[0]]) for row in [header, *rows[::-1]])
    ssm.write_bytes(resaved.encode("utf-16"))
    assert orchard(command, ssm, *rest).status == 0


@pytest.mark.parametrize(
    ("idle", "beside", "instead"),
    [("-z", "-k 1", "-k 2"), ("-e 3", "-k 1", "-k 2"), ("--sparsity 5", "--refine 0", ""), ("-w diverse", "-i 1", "")],
)
def test_an_option_that_does_nothing_gets_a_note(orchard, files, tmp_path, idle, beside, instead):
    def notes(name, words):
        outcome = orchard("reconstruct", *files, tmp_path / name, *words.split())
        assert outcome.status == 0
        return [line for line in outcome.err.splitlines() if line.startswith("note: ")]

    (note,) = notes("with.npz", f"{idle} {beside}")
    assert idle.split()[0] in note
    assert not notes("without.npz", beside)
    assert not notes("useful.npz", f"{idle} {instead}")
    np.testing.assert_array_equal(*(read_archive(tmp_path / name).parents for name in ("with.npz", "without.npz")))


@pytest.mark.parametrize(
    ("command", "idle"),
    [
        ("preprocess --samplesheet p.samplesheet.csv --out-prefix out", "--min-base-quality 30"),
        ("evaluate p.ssm p.npz", "--max-true-trees 5"),
        ("simulate --out-prefix out --solid", "--joint-calling"),
        ("reconstruct p.ssm p.truth.json out.npz", "--group-above 5"),
    ],
)
def test_other_commands_give_notes_too(orchard, tmp_path, monkeypatch, command, idle):
    monkeypatch.chdir(tmp_path)
    assert orchard("simulate", "--out-prefix", "p", "--clones", 3, "--samples", 2, "--vcfs").status == 0
    assert orchard("fit", "p.ssm", "p.truth.json", "p.npz").status == 0
    assert "note:" not in orchard(*command.split()).err
    outcome = orchard(*command.split(), *idle.split())
    assert outcome.status == 0
    assert f"note: {idle.split()[0]} does nothing" in outcome.err


def test_merge_takes_the_same_counts_in_another_order_but_not_other_omegas(orchard, files, tmp_path):
    ssm, params = files
    reads, first, second, merged = read_ssm(ssm), tmp_path / "1.npz", tmp_path / "2.npz", tmp_path / "merged.npz"
    assert orchard("reconstruct", ssm, params, first, "-i", 1).status == 0
    write_ssm(reads.take(np.roll(np.arange(reads.n_mutations), 3)), ssm)
    assert orchard("reconstruct", ssm, params, second, "-i", 2, "-s", 5, "--refine", 0).status == 0
    assert orchard("merge", first, second, "-o", merged).status == 0

    def by_mutation(path):
        trees = read_archive(path)
        ids = ["root", *(cluster[0] for cluster in trees.clusters)]
        return {
            frozenset((ids[node], ids[parent], *phi[node]) for node, parent in enumerate(parents, 1))
            for parents, phi in zip(trees.parents, trees.phi, strict=True)
        }

    assert read_archive(first).clusters != read_archive(second).clusters
    assert by_mutation(merged) == by_mutation(first) | by_mutation(second)

    write_ssm(replace(reads, total=reads.total + np.arange(reads.n_mutations)[:, None]), uneven := tmp_path / "u.ssm")
    plain, rescaled = tmp_path / "plain.npz", tmp_path / "rescaled.npz"
    assert orchard("reconstruct", uneven, params, plain, "-i", 1).status == 0
    assert orchard("reconstruct", uneven, params, rescaled, "-i", 1, "--rescale-depth").status == 0
    assert "other depths" in orchard("merge", plain, rescaled, "-o", merged).err

    write_ssm(replace(reads, omega=reads.omega * 0.9), ssm)
    assert orchard("reconstruct", ssm, params, second, "-i", 1).status == 0
    refused = orchard("merge", first, second, "-o", merged)
    assert (refused.status, "2.npz" in refused.err, "var_read_prob" in refused.err) == (1, True, True)

    for path in (first, second):  # as an earlier version wrote them
        write_archive(replace(read_archive(path), fingerprint=None), path)
    assert "other read counts" in orchard("merge", first, second, "-o", merged).err
