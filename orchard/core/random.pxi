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
