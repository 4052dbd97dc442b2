# The clone sampler for any processor.

include "sampler.pxi"
