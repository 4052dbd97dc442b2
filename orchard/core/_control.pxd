# How a kernel that runs without the GIL reports progress and is stopped. Every build of the core shares this class.

cdef extern from * nogil:
    """
    #include <atomic>
    struct Signals {
        std::atomic<bool> stopped{false};
        std::atomic<long long> steps{0};
        void count_step() { ++steps; }
        void count_steps(long long count) { steps += count; }
    };
    """
    cdef cppclass Signals:
        bint stopped
        long long steps
        void count_step()
        void count_steps(long long count)


cdef class Control:
    cdef Signals signals
