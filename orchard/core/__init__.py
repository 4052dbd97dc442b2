"""Compiled kernels: typed arrays in, arrays out. Each refuses arguments that it could not safely read."""

from typing import TYPE_CHECKING

from orchard.core import _portable as engine
from orchard.core import _portable_sampler as sampler
from orchard.core import _portable_single as single_precision

if not TYPE_CHECKING and engine.has_avx2():
    from orchard.core import _avx2 as engine
    from orchard.core import _avx2_sampler as sampler
    from orchard.core import _avx2_single as single_precision

__all__ = ["engine", "sampler", "single_precision"]
