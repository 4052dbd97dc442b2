# The tuned constants of the search's kernels. Those that only guard against rounding stand beside their code.
#
# orchard/reconstruct/tuning.py has the others, and says how to read the evidence. To try a value here, rebuild the core
# and run the same benchmark. Costs are in log likelihood.

# The most that is added at random to a placement's rank, to break ties. Small suite: 1e-6 and 0.1 fit the same.
cdef double JITTER = 1e-3
# A move must gain this much. Small suite: 1e-6 does the same, and 0.1 loses 0.002 bits.
cdef double LEAST_GAIN = 1e-3
# A placement that is estimated to lose by less is still fitted. Small suite: 0 has 0.004 more error, and 2 does the
# same.
cdef double ESTIMATE_MARGIN = 0.5
# How often a subtree is cut from inside an unbranched run. Small suite: 0 and 1 do the same, at 0.9 and 1.3 times the
# time.
cdef double CHAIN_CUT_RATE = 0.2
# Nodes whose moves are proposed against one tree. Large suite: 1 does the same, but leaves a second thread little to
# share. 64 loses 0.001 bits, at 1.1 times the time.
cdef size_t BATCH_NODES = 16
# ALIKE of orchard/reconstruct/tuning.py, for pooling while a tree is drawn. The two were varied together.
cdef double ALIKE = 2
# Placements between two poolings of a lineage. Deep suite: 32 does the same, at 1.2 times the time.
cdef int POOLING_INTERVAL = 8
