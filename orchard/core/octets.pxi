# Arrays over samples are padded to whole octets, here called blocks.

cdef extern from "octets.h" nogil:
    # Declared as a scalar only so that Cython passes its operators through to the C++ compiler.
    ctypedef float Octet
    enum:
        OCTET

    Octet fill(float x)
    Octet load_octet(const float* source)
    void store_octet(float* target, Octet x)
    float octet_lane(Octet x, int index)
    float octet_sum(Octet x)
    float octet_product(Octet x)
    bint any_positive(Octet x)
    float octet_max(Octet x)
    Octet if_above(Octet x, Octet y, Octet yes, Octet no)
    Octet at_least(Octet x, Octet y)
    Octet at_most(Octet x, Octet y)
    Octet octet_sqrt(Octet x)
    Octet octet_log(Octet x)
    Octet octet_log_near_one(Octet ratio, Octet excess)
    Octet octet_decay(Octet x)


cdef inline float scalar_log(float x) noexcept nogil:
    return logf(max(x, <float>1e-30))


cdef inline double log_add(double first, double second) noexcept nogil:
    cdef double high = max(first, second), low = min(first, second)
    return high + log1p(exp(low - high)) if low > high - 30 else high
