# The clone sampler as one unit, so that the compiler can inline across its parts. It is built once per instruction set.

cimport cython
from libc.math cimport INFINITY, exp, expf, expm1, log, log1p, logf, sqrt
from libc.stdint cimport int64_t, uint64_t
from libc.stdlib cimport abs
from libcpp.algorithm cimport find
from libcpp.vector cimport vector

from orchard.core._control cimport Control

import numpy as np

cdef double FORBIDDEN = 1e7  # in log score; finite, so that differences of it are 0

include "log_gamma.pxi"
include "random.pxi"
include "octets.pxi"
include "observation.pxi"
include "shares.pxi"
include "clone_tree.pxi"
include "placing.pxi"
include "likelihood.pxi"
include "histories.pxi"
include "partition.pxi"
include "options.pxi"
include "moves.pxi"
include "regroup.pxi"
include "rescale.pxi"
include "levels.pxi"
include "sampler_checks.pxi"
include "walk.pxi"
include "chain.pxi"
include "assign.pxi"
