# The search in single precision, for any processor.

include "search.pxi"
