from orchard.core._portable_sampler import *  # noqa: F403
