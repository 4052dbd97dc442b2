"""Compiled kernels: typed arrays in, arrays out. Each refuses arguments that it could not safely read."""

from typing import TYPE_CHECKING

from orchard.core import _portable as engine

if not TYPE_CHECKING and engine.has_avx2():
    from orchard.core import _avx2 as engine

__all__ = ["engine"]
