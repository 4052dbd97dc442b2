cdef double JITTER = 1e-3  # breaks ties at random, so that mutations without reads do not pile up under one node
cdef double CHAIN_CUT_RATE = 0.2  # a cut inside an unbranched run is costly and seldom pays: try it this often
cdef double LEAST_GAIN = 1e-3
cdef double ESTIMATE_MARGIN = 0.5  # a placement estimated to lose by less than this is still fitted
cdef double ALIKE = 2  # half the squared distance, in one node's standard deviations, below which neighbours may pool
cdef int POOLING_INTERVAL = 8  # placements between looks at a lineage
cdef size_t BATCH_NODES = 16
