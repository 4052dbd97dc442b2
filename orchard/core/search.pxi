# The tree search: the part of the core that is also built in single precision.

from libc.float cimport DBL_MAX, DBL_MIN
from libc.math cimport INFINITY, exp, expm1, fabs, log, log1p, sqrt
from libc.stdint cimport int64_t, uint64_t
from libcpp.algorithm cimport is_permutation, pop_heap, push_heap, sort, swap
from libcpp.deque cimport deque
from libcpp.pair cimport pair
from libcpp.vector cimport vector

from orchard.core._control cimport Control, Signals

import numpy as np

include "lanes.pxi"
include "tuning.pxi"
include "random.pxi"
include "checks.pxi"
include "projection.pxi"
include "forest.pxi"
include "refit.pxi"
include "estimate.pxi"
include "beta.pxi"
include "scan.pxi"
include "chains.pxi"
include "beam.pxi"
include "refine.pxi"
include "batches.pxi"
