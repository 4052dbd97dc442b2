import json

import pytest

import orchard as library

TIMES, SITES = ("0", "", "30.5"), ("colon", "liver, left", "")


def test_times_and_sites_pass_through_every_step(orchard, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    patient = library.simulate_patient(library.SimulationOptions(mutations=30, clones=3, samples=3))
    library.write_ssm(patient.reads, "p.ssm")
    given = {"samples": patient.reads.samples, "times": [0, None, 30.5], "sites": SITES}
    (tmp_path / "p.json").write_text(json.dumps(given))
    assert orchard("reconstruct", "p.ssm", "p.json", "trees.npz", "-n", 1, "-i", 1).status == 0
    assert orchard("cluster", "p.ssm", "p.json", "trees.npz", "clones.npz", "--replicates", 7).status == 0
    trees, clones = library.read_archive("trees.npz"), library.read_archive("clones.npz")
    for kept in (trees, library.merge_trees([trees, trees]), clones, library.read_params("clones.params.json")):
        assert (kept.times, kept.sites) == (TIMES, SITES)
    assert (clones.support.drawn == clones.best.parents).mean(axis=0) == pytest.approx(clones.support.edges)


def test_there_must_be_one_for_each_sample():
    with pytest.raises(library.InputError, match="sites must be empty or hold one value per sample"):
        library.Params(("a", "b"), sites=("colon",))
