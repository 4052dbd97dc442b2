# The whole core as one unit, so that the compiler can inline across its parts. It is built once per instruction set.

from libc.float cimport DBL_MAX, DBL_MIN
from libc.math cimport INFINITY, exp, expm1, fabs, log, log1p, sqrt
from libc.stdint cimport int64_t, uint64_t
from libcpp.algorithm cimport is_permutation, pop_heap, push_heap, sort, swap
from libcpp.deque cimport deque
from libcpp.pair cimport pair
from libcpp.vector cimport vector

import numpy as np

include "lanes.pxi"
include "control.pxi"
include "checks.pxi"
include "projection.pxi"
include "binomial.pxi"
include "forest.pxi"
include "refit.pxi"
include "estimate.pxi"
include "beta.pxi"
include "scan.pxi"
include "beam.pxi"
include "refine.pxi"
