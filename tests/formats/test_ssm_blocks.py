"""A large .ssm is read a block at a time, and must give what the whole table gives."""

import numpy as np
import pytest

from orchard import InputError, SimulationOptions, simulate_patient
from orchard.formats import ssm, table
from orchard.formats.ssm import SSM_COLUMNS, format_ssm, read_ssm

OPTIONS = SimulationOptions(
    solid=True, mutations=150, samples=3, copy_number=0.4, subclonal_copy_number=0.3, min_variant_reads=3, annotate=True
)
TEXT = format_ssm(simulate_patient(OPTIONS).reads)
HEADER, *ROWS = TEXT.splitlines(keepends=True)


def outcome(path):
    try:
        return format_ssm(read_ssm(path))
    except InputError as error:
        return str(error)


def test_blocks_give_the_same_reads(tmp_path, monkeypatch):
    (path := tmp_path / "a.ssm").write_text(TEXT)
    monkeypatch.setattr(table, "PLAIN_BLOCK_BYTES", 1000)
    monkeypatch.setattr(ssm, "read_table", lambda *_: pytest.fail("the whole table was read"))
    assert len([*table.plain_blocks(path, SSM_COLUMNS)]) > 10
    assert all(name in HEADER for name in ("total_copies", "cell_states", "gene"))
    assert outcome(path) == TEXT


@pytest.mark.parametrize(
    "insert", [" ", '"', "#", "\t", "\n", "\r", "\0", ",", "é", "e\u0301", "\u00a0", "\ufeff", "\x1f", HEADER, ROWS[0]]
)
def test_whatever_is_inserted_blocks_and_the_whole_table_agree(tmp_path, monkeypatch, insert):
    starts = [0, *(place + 1 for place, letter in enumerate(TEXT) if letter in "\t\n")]
    line_starts = np.cumsum([len(HEADER), *map(len, ROWS)])
    rng, path = np.random.default_rng(0), tmp_path / "a.ssm"
    for place in [0, len(TEXT), *rng.choice(starts, 5), *rng.choice(starts[1:], 3) - 1, *rng.choice(line_starts, 2)]:
        path.write_bytes((TEXT[:place] + insert + TEXT[place:]).encode())
        monkeypatch.setattr(table, "PLAIN_BLOCK_BYTES", 1 << 30)
        expected = outcome(path)
        monkeypatch.setattr(table, "PLAIN_BLOCK_BYTES", 5000)
        assert outcome(path) == expected
