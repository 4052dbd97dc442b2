from orchard.core._portable_single import *  # noqa: F403
