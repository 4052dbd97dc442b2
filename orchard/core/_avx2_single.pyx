# The search in single precision, for x86-64 processors with AVX2.

include "search.pxi"
