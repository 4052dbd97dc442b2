"""The further columns of an .ssm."""

from dataclasses import replace

import numpy as np
import pytest

from orchard.formats.ssm import format_ssm, read_ssm, write_ssm
from orchard.model.copies import CopyNumbers
from orchard.model.errors import InputError
from orchard.model.reads import Reads

HEADER = "id\tvar_reads\ttotal_reads\tvar_read_prob\ttotal_copies\tminor_copies\tnormal_copies\tcell_states\n"


@pytest.mark.parametrize("n_samples", [1, 3])
@pytest.mark.parametrize("unknown_share", [0, 0.3, 1])
def test_round_trip_is_exact(tmp_path, n_samples, unknown_share):
    rng = np.random.default_rng(0)
    shape = (50, n_samples)
    states = rng.integers(3, size=shape)
    total = np.where(rng.random(shape) < unknown_share, np.nan, rng.uniform(0, 6, shape))
    minor = np.where(rng.random(shape) < unknown_share, np.nan, np.floor(total / 2))
    plain = Reads(
        [f"s{n}" for n in range(50)], "ABC"[:n_samples], 3 * (states == 0), 9 * (states < 2), rng.random(shape)
    )
    reads = replace(plain, copies=CopyNumbers(total, minor, rng.integers(1, 3, 50)), states=states)
    write_ssm(reads, tmp_path / "a.ssm")
    again = read_ssm(tmp_path / "a.ssm")
    np.testing.assert_equal(vars(again.copies), vars(reads.copies))
    np.testing.assert_equal(again.states, states)
    first_five = [line.split("\t")[:5] for line in format_ssm(reads).splitlines()]
    assert first_five == [line.split("\t") for line in format_ssm(plain).splitlines()]
    write_ssm(plain, tmp_path / "a.ssm")
    assert (read_ssm(tmp_path / "a.ssm").copies, read_ssm(tmp_path / "a.ssm").states) == (None, None)


@pytest.mark.parametrize(
    ("cells", "message"),
    [
        ("2,-1 1,NA 2 0,0", "sample 'B' has total_copies -1"),
        ("2,two 1,1 2 0,0", "total_copies holds 'two'.*write NA"),
        ("2,2,2 1,1 2 0,0", "total_copies has 3 values"),
        ("2,2 2,1 2 0,0", "sample 'A' has minor_copies 2"),
        ("2,NA 1,1 2 0,0", "sample 'B' has minor_copies 1"),
        ("2,2 1,1 3 0,0", "normal_copies is 3"),
        ("2,2 1,1 2 0,3", "cell_states 3; write 0"),
        ("2,2 1,1 2 1,0", "3 of 9 reads but cell_states 1"),
        ("2,2 1,1 2 0,2", "0 of 9 reads but cell_states 2"),
    ],
)
def test_faults_are_named(tmp_path, cells, message):
    (tmp_path / "a.ssm").write_text(HEADER + f"s0 3,0 9,9 0.5,0.5 {cells}\n".replace(" ", "\t"))
    with pytest.raises(InputError, match=rf"a\.ssm, line 2: .*{message}"):
        read_ssm(tmp_path / "a.ssm", "AB")
