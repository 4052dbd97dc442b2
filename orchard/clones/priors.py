"""Every prior of the clone model. docs/clustering.md gives the equations that they go into."""

import numpy as np

from orchard.core.sampler_types import Level

# What is learned for each patient: the prior's median, and the standard deviation of its log.
LEVELS = {
    Level.BIAS: (0.05, 0.5),
    Level.SCATTER: (0.04, 0.6),
    Level.OVERDISPERSION: (2e-5, 2.0),
    Level.COPY_ERROR: (0.05, 0.8),
    Level.SYSTEMATIC: (0.015, 0.4),
    Level.MISFITS: (0.04, 0.3),
    Level.ABSENT: (0.4, 1.0),
    Level.FAINT: (0.1, 1.0),
    Level.MINOR: (0.2, 1.0),
    Level.MAJOR: (0.3, 1.0),
    Level.CONCENTRATION: (4.5, 0.8),
    Level.SMALL_CLONES: (0.002, 1.6),
    Level.MISCALLED: (0.003, 1.2),
    Level.UNSEEN: (0.02, 1.2),
    Level.NOISY_SITES: (0.005, 1.2),
    Level.EVENTS: (0.002, 1.2),
}
MEAN_SHARES = (0.01, 0.07, 0.4)
FOUNDER_COST = 5.0
UNRELATED, UNRELATED_ODDS = 0.5, 3.0
WRONG_PURITY = 0.05
PURITY_ERROR, RELATIVE_PURITY_ERROR = 0.03, 0.15
LARGEST_OUTSIDE = 0.15
OUTSIDE_ABSENT, OUTSIDE_MEAN = 0.02, 0.45
SHOWN_ODDS = (0.02, 30.0)
UNSEEN_EVENT_ODDS = 3.0
URN, URN_SHARE = 3.0, 0.2

SEVERAL_ODDS = np.array([0.05, 0.5, 3, 0.1, 0.1, 2, 40, 1])
GAINED_ODDS = np.array([1, 1, 1, 10, 0.3, 1, 1, 30])
FOUNDER_CLASSES = np.array([0.25, 0.3, 0.25, 0.1, 0.05, 0.03, 0.01, 0.01])
SUBCLONE_CLASSES = np.array([0.005, 0.005, 0.005, 0.005, 0.7, 0.2, 0.04, 0.04])
SEVERAL_IN_SUBCLONE = 0.03
DOUBLING_COST = 10.0
USUAL_RATE = 1e-4
ASSAYED = 0.99
EXACT_COPIES = {
    Level.COPY_ERROR: (0.005, 0.0),
    Level.MISCALLED: (1e-20, 0.0),
    Level.UNSEEN: (1e-20, 0.0),
    Level.EVENTS: (1e-20, 0.0),
}
FLAT_MEAN = 100.0
TWIN_COST = 2.5
RESOLUTION, USUAL_NOISE = 0.07, 0.05
SAMPLE_SPREAD = 0.6
SITE_ERRORS = {0.001: 0.5, 0.003: 0.3, 0.009: 0.2}
SPREAD_ODDS = 8.0
