"""The clone model's tuned constants, each with its evidence. Costs and margins are in log likelihood.

A pair of figures is the share of wrong pairs of mutations, with every clone weighing alike, at half and at twice the
value. They are means over six evolving and six TRACERx simulations of docs/benchmarks.md, at one seed. The values below
give 0.150, and chance alone moves that by about 0.01, so few of them matter much.
"""

# Histories.

# The prior of two copies in a subclone, beside 1 for one copy. 0.158, 0.141.
SEVERAL_IN_SUBCLONE = 0.03
# The prior that a locus's copy number is wrong. 0.149, 0.153.
MISCALLED_PRIOR = 0.01
# The prior of a loss, and of a gain, in a known clone; all clones share it. 0.139, 0.156.
EVENT_PRIOR = 0.01
# The range of the factor on it, from copy numbers that deny the event to ones that show it. Set on the same data.
SHOWN_ODDS = (0.02, 10)
# The factor for a loss where there is no copy number. Set on simulations whose copy numbers were withheld.
UNSEEN_LOSS_ODDS = 5
# In mutations: the weight of the prior, beside the other trunk mutations of a segment. 0.143, 0.143.
HISTORY_CONCENTRATION = 2.0
# Of supposing a genome doubling where there is no copy number. It is about what a true subclone near one half in two
# samples would gain. With their copy numbers withheld, three doubled simulations gained over 40, and others lost.
DOUBLING_COST = 10.0

# The variance of a CCF. The evidence that matters here is the calibration of support and intervals in the benchmarks.

# Its relative error, however many reads there are. 0.150, 0.142.
SYSTEMATIC_ERROR = 0.01
# And more, times the share of the mutations whose history doubts the copy number. 0.150, 0.150.
ERROR_PER_MISCALLED = 0.2
# The variance of a clone of n mutations is widened by this x sqrt(n). 0.144, 0.155.
POOLING_LOSS = 0.3
# The share of that variance by which each replicate draws the CCFs anew, for the errors that the model does not know.
REDRAWN_VARIANCE = 0.5

# The number of clones.

# Seeds, where mutations have histories. 0.155, 0.141.
START_SUBCLONES = 50
# Of expectation maximisation, after each merge. 0.156, 0.141.
ROUNDS = 2
# A further cost, over the clone's size. 0.168, 0.156.
SMALL_CLONE_COST = 1.0
# The relative change in a CCF that other priors on histories can make on their own. 0.150, 0.140.
LOOK_ALIKE_ERROR = 0.015
# What two clones must differ by, beyond that. 0.155, 0.148.
LOOK_ALIKE_EVIDENCE = 4.0
# How far each mutation's next best clone is looked for. 22 missed a merge in one of nine leukaemias.
FAR_MARGIN = 45.0
# The factor on a clone's cost where mutations have biases, since their reads then depart from the model in other ways
# too. 1.5 split a published clone of the ovarian cancer at two seeds of six; the leukaemias score the same with either.
CAUTION_WITH_BIAS = 2.0

# The tree, and what has no place in it.

# 1 is the prior in which each clone picks its parent at random, and 0 makes all trees equally likely. 0.163, 0.154.
DEPTH_COST = 1.0
# Of taking a cluster for noise. 0.141, 0.160.
NOISE_COST = 3.0
# Of taking it for an artefact that all samples share. With 1, these made a clone in 4 of 30 simulated patients, not 1.
ARTEFACT_COST = -1.0
# The most that each mutation of a misfit may lose when other clones take it in. 0.150, 0.158.
ABSORBED_LOSS = 4.0
# How much worse than as an outlier a mutation must fit all clones to be flagged. Set to place 98% of the real ones.
FLAG_MARGIN = 9.0
