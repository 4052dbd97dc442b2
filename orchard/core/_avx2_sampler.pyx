# The clone sampler for x86-64 processors with AVX2.

include "sampler.pxi"
