cdef extern from "<math.h>" nogil:
    double lgamma_r(double x, int* sign)


cdef inline double log_gamma(double x) noexcept nogil:
    """Plain lgamma writes its sign to a global, which threads cannot share."""
    cdef int sign
    return lgamma_r(x, &sign)
