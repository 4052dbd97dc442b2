# Samples are independent given a tree, so every kernel works on blocks of LANES samples at once.

cdef extern from "lanes.h" nogil:
    # Declared as scalars only so that Cython passes their operators through to the C++ compiler.
    ctypedef double Lanes
    ctypedef long long Mask
    enum:
        LANES
        SINGLE_PRECISION

    Lanes splat(double x)
    Mask everywhere(bint truth)
    double lane(Lanes x, int index)
    void set_lane(Lanes* x, int index, double value)
    double lane_sum(Lanes x)
    double lane_product(Lanes x)
    Mask above(Lanes x, Lanes y)
    Mask differs(Lanes x, Lanes y)
    Lanes pick(Mask mask, Lanes yes, Lanes no)
    Lanes larger(Lanes x, Lanes y)
    Lanes smaller(Lanes x, Lanes y)
    Lanes positive(Lanes x)
    bint any_lane(Mask mask)
    bint cpu_has_avx2()


def has_avx2():
    return cpu_has_avx2()


cdef inline Py_ssize_t count_blocks(Py_ssize_t n_samples) noexcept nogil:
    return (n_samples + LANES - 1) // LANES


cdef inline double entry(const double[:, ::1] table, Py_ssize_t row, Py_ssize_t column) noexcept nogil:
    """Apart from `load_block`, since a failed bounds check returns a scalar 0, which is no Lanes."""
    return table[row, column]


cdef inline Lanes load_block(
    const double[:, ::1] table, Py_ssize_t row, Py_ssize_t block, double padding
) noexcept nogil:
    cdef Lanes values = splat(padding)
    cdef int index
    for index in range(min(<Py_ssize_t>LANES, table.shape[1] - block * LANES)):
        set_lane(&values, index, entry(table, row, block * LANES + index))
    return values


cdef inline void store_block(double[:, ::1] table, Py_ssize_t row, Py_ssize_t block, Lanes values) noexcept nogil:
    cdef int index
    for index in range(min(<Py_ssize_t>LANES, table.shape[1] - block * LANES)):
        table[row, block * LANES + index] = lane(values, index)
