import numpy as np
import pytest

RULES = {"width": 2, "max_adopted": 9, "max_enumerated": 4, "monoprimary": False, "sparsity": 0}
TABLE = np.full((3, 2), 0.2)
SOUND = {
    "parents": np.array([0, 1, 1]),
    "order": np.array([1, 2, 3]),
    "starts": np.arange(4),
    **dict.fromkeys(("f", "s", "variant", "total", "omega"), TABLE),
    "beta_counts": np.stack([TABLE] * 3),
    **{"rules": RULES, "beam_width": 1, "expansion": 1, "seed": 0, "tolerance": 1e-6},
    **{"stochastic": True, "drop_impossible": False, "second_core": True},
}
KERNELS = {
    "project": "parents f s",
    "fit_binomial": "parents starts variant total omega tolerance control",
    "search": "f s order rules beta_counts beam_width expansion stochastic drop_impossible seed control",
    "improve": "f s parents order rules seed control",
    "improve_in_batches": "f s parents order rules seed control second_core",
    "regrow": "f s parents order rules seed control",
}
BAD_TABLES = [None, TABLE[:2], np.ones((3, 5)), np.ones((0, 2)), np.ones((3, 0)), TABLE * np.nan, TABLE * np.inf]
UNSOUND = {
    "parents": [None, *map(np.array, ([0, 1, -1], [0, 1, 4], [0, 3, 2], [1, 0, 0], [0, 1], [0, 1, 1, 1]))],
    "order": [None, *map(np.array, ([1, 2, 2], [0, 1, 2], [1, 2, 4], [-1, 1, 2]))],
    "starts": [None, np.arange(0), *map(np.array, ([0, 1, 2], [0, 1, 2, 4], [-1, 1, 2, 3], [0, 9, 2, 3]))],
    "f": BAD_TABLES,
    "s": [*BAD_TABLES, TABLE * 0],
    **{name: [*BAD_TABLES, -TABLE] for name in ("variant", "total", "omega")},
    "beta_counts": [np.ones((2, 3, 2)), np.ones((3, 2, 2)), np.full((3, 3, 2), np.nan)],
    "rules": [RULES | change for change in ({"width": 0}, {"max_enumerated": 64}, {"sparsity": np.nan})],
    "beam_width": [0],
    "expansion": [0],
}


@pytest.mark.parametrize("kernel", KERNELS)
def test_a_kernel_refuses_what_it_could_not_safely_read(engine, kernel):
    sound = {name: SOUND[name] if name != "control" else engine.Control() for name in KERNELS[kernel].split()}
    assert np.isfinite(getattr(engine, kernel)(**sound)).all()
    for name in sound.keys() & UNSOUND.keys():
        for value in UNSOUND[name]:
            with pytest.raises(ValueError, match="the core needs"):
                getattr(engine, kernel)(**sound | {name: value})


def test_a_search_gives_a_tree_however_badly_all_fit(engine):
    arguments = {name: SOUND.get(name) for name in KERNELS["search"].split()} | {"control": engine.Control()}
    assert engine.search(**arguments | {"f": TABLE * 1e6, "s": TABLE * 1e-13, "beta_counts": None}).shape == (1, 3)
