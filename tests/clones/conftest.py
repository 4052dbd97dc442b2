from importlib import import_module

import pytest

from orchard.clones import chain
from orchard.core import _portable
from tests.core.conftest import engine  # noqa: F401


@pytest.fixture(params=["_portable", "_avx2"])
def sampler(request, monkeypatch):
    """Each build of the sampler, which chains then use too."""
    if request.param == "_avx2" and not _portable.has_avx2():
        pytest.skip("this processor has no AVX2")
    module = import_module(f"orchard.core.{request.param}_sampler")
    monkeypatch.setattr(chain, "sampler", module)
    return module
