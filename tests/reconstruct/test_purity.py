import json

import numpy as np
import pytest

from orchard import Params, Reads, read_archive, write_params, write_ssm

SAMPLES = ("tumour", "remission")


@pytest.mark.parametrize("stray_reads", [0, 1])
@pytest.mark.parametrize("placement", ["estimate", "beta"])
def test_an_estimated_purity_and_one_of_zero_pass_through_every_step(orchard, tmp_path, stray_reads, placement):
    variant = np.array([[400, 0], [300, stray_reads], [200, 0]])
    reads = Reads(("a", "b", "c"), SAMPLES, variant, np.full((3, 2), 1000), np.full((3, 2), 0.5))
    params = Params(SAMPLES, structures=np.array([[0, 1, 2]]), purity=(0.8, 0.0), purity_estimated=(True, False))
    inputs = tmp_path / "p.ssm", tmp_path / "p.json"
    write_ssm(reads, inputs[0])
    write_params(params, inputs[1])
    assert json.loads(inputs[1].read_text())["purity_estimated"] == [True, False]
    searched, fitted, merged = (tmp_path / f"{name}.npz" for name in ("searched", "fitted", "merged"))
    assert orchard("reconstruct", *inputs, searched, "--placement", placement).status == 0
    assert orchard("fit", *inputs, fitted).status == 0
    assert orchard("merge", searched, fitted, "-o", merged).status == 0
    for trees in map(read_archive, (searched, fitted, merged)):
        assert (trees.purity, trees.purity_estimated) == ((0.8, 0.0), (True, False))
        assert trees.best.parents.tolist() == [0, 1, 2]
        assert trees.best.phi[1:, 1].max() < 0.005
