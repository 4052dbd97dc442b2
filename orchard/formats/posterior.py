"""The posterior's members of a result archive."""

from typing import Any

import numpy as np

from orchard.formats.members import Members, narrowed
from orchard.formats.params import as_names
from orchard.model.errors import InputError
from orchard.model.posterior import Posterior

IDS, FLAT_PARENTS = "posterior_ids.json", "posterior_flat_parents.npy"
WHOLE = ("labels", "parents", "chains")
DECIMAL = ("pooled", "log_classes", "levels", "purity")
SPARSE = ("posterior_pooled", "posterior_log_classes", "posterior_purity")  # padded with zeros, or repeated


def posterior_members(posterior: Posterior) -> dict[str, Any]:
    arrays = {name: getattr(posterior, name) for name in (*WHOLE, "flat_parents", *DECIMAL)}
    stored = {f"posterior_{name}": narrowed(array) for name, array in arrays.items() if array is not None}
    return {"posterior_ids": posterior.ids, **stored}


def read_posterior(members: Members) -> Posterior | None:
    if IDS not in members and not any(f"posterior_{name}.npy" in members for name in (*WHOLE, *DECIMAL)):
        return None
    try:
        arrays: dict[str, np.ndarray] = {name: members.ints(f"posterior_{name}.npy") for name in WHOLE}
        arrays |= {name: members.floats(f"posterior_{name}.npy") for name in DECIMAL}
        flat_parents = members.ints(FLAT_PARENTS) if FLAT_PARENTS in members else None
        return Posterior(as_names(members.json(IDS), IDS), flat_parents=flat_parents, **arrays)
    except InputError as error:
        raise InputError(f"its posterior is damaged ({error})") from None
