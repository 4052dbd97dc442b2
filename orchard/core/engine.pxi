# The search and the fits as one unit, so that the compiler can inline across its parts.
# It is built once per instruction set.

include "search.pxi"
include "binomial.pxi"
include "nearest.pxi"

globals()["Control"] = Control  # a cimported name is not otherwise seen from Python
