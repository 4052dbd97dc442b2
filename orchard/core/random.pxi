# Random numbers that are the same on every platform: SplitMix64, whose whole state is one word that the caller holds.

cdef inline uint64_t random_bits(uint64_t* state) noexcept nogil:
    state[0] += 0x9E3779B97F4A7C15ULL
    cdef uint64_t bits = state[0]
    bits = (bits ^ (bits >> 30)) * 0xBF58476D1CE4E5B9ULL
    bits = (bits ^ (bits >> 27)) * 0x94D049BB133111EBULL
    return bits ^ (bits >> 31)


cdef inline double uniform(uint64_t* state) noexcept nogil:
    """A draw from the open unit interval."""
    return (<double>(random_bits(state) >> 12) + 0.5) / 4503599627370496.0


cdef inline int random_below(uint64_t* state, size_t count) noexcept nogil:
    return <int>(uniform(state) * count)


cdef inline double standard_normal(uint64_t* state) noexcept nogil:
    """By Marsaglia's polar method."""
    cdef double x = 0, y, square = 1
    while square >= 1:
        x, y = 2 * uniform(state) - 1, 2 * uniform(state) - 1
        square = x * x + y * y
    return x * sqrt(-2 * log(square) / square)


cdef inline bint accepts(uint64_t* state, double log_ratio) noexcept nogil:
    """The Metropolis rule. NaN is refused."""
    return log_ratio >= 0 or log(uniform(state)) < log_ratio
