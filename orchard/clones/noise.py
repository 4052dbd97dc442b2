"""Fits the observation model's noise to a mixture."""

import math
from collections.abc import Callable
from dataclasses import replace

from orchard.clones.cells import Cells
from orchard.clones.errors import error_rates
from orchard.clones.model import Mixture
from orchard.clones.posterior import Posterior
from orchard.model.observation import ObservationModel

MAX_OVERDISPERSION = 0.3
MAX_BIAS = 0.25
LEAST_EXCESS = 0.03  # of the binomial variance; less overdispersion is none
# Of the variance that counting leaves in a mutation's mean. A weaker bias splits no clone, and nested clones mimic it.
LEAST_BIAS = 2.0
OVERDISPERSION_COST = 6.0  # in log likelihood; clones too close to tell apart mimic a little of it
BIAS_COST = 2.0
COPY_ERRORS = (0.01, 0.4)
STEP = 1.7


def noise_cost(mixture: Mixture) -> float:
    observation = mixture.observation
    return OVERDISPERSION_COST * (observation.overdispersion > 0) + BIAS_COST * (observation.bias > 0)


def with_best_noise(posterior: Posterior, steps: int = 3) -> Posterior:
    """Move each kind of noise in turn towards its likeliest level."""
    cells, segments = posterior.evidence.cells, posterior.evidence.segments
    posterior = posterior.under(posterior.mixture.observed(error_rate=error_rates(posterior)))
    least = min(LEAST_EXCESS / max(cells.depth.mean(), 1), MAX_OVERDISPERSION)
    posterior = climb(
        posterior,
        posterior.mixture.observation.overdispersion,
        lambda mixture, value: mixture.observed(overdispersion=value),
        (least, MAX_OVERDISPERSION),
        steps,
        entry=10 * least,
    )
    if not segments.omega_known and segments.known.any():
        posterior = climb(
            posterior,
            posterior.mixture.copy_error,
            lambda mixture, value: replace(mixture, copy_error=value),
            COPY_ERRORS,
            steps,
        )
    least = least_bias(cells, posterior.mixture.observation)
    if cells.depth.shape[1] > 1 and (least < MAX_BIAS or posterior.mixture.observation.bias):
        posterior = climb(
            posterior,
            posterior.mixture.observation.bias,
            lambda mixture, value: mixture.observed(bias=value),
            (least, MAX_BIAS),
            steps,
            entry=least,
        )
    return posterior


def least_bias(cells: Cells, observation: ObservationModel) -> float:
    information = (cells.variant * (1 - cells.vaf) / observation.dispersion(cells.depth)).sum(axis=1)
    return float(min(LEAST_BIAS / max(information.mean(), 1e-9), MAX_BIAS))


def climb(
    posterior: Posterior,
    start: float,
    setting: Callable[[Mixture, float], Mixture],
    limits: tuple[float, float],
    steps: int,
    entry: float | None = None,
) -> Posterior:
    """Search along one positive level, by factors. With an `entry` level to try first, the level may also be 0."""
    tried = {start: posterior}

    def value(level: float) -> float:
        if level not in tried:
            tried[level] = posterior.under(setting(posterior.mixture, level))
        return tried[level].log_likelihood - noise_cost(tried[level].mixture)

    def moved(level: float, factor: float) -> float:
        return min(max(level * factor, limits[0]), limits[1])

    level = moved(start or entry or limits[0], 1)
    if not start and value(level) < value(0) - OVERDISPERSION_COST:
        return posterior
    factor = STEP if value(moved(level, STEP)) > value(level) else 1 / STEP
    for _ in range(steps):
        if value(moved(level, factor)) <= value(level):
            below, above = moved(level, 1 / STEP), moved(level, STEP)
            bend = 2 * value(level) - value(below) - value(above)
            if below < level < above and bend > 0 and abs(value(above) - value(below)) > 2 * math.sqrt(bend):
                value(moved(level, STEP ** ((value(above) - value(below)) / (2 * bend))))
            break
        level = moved(level, factor)
    if entry is not None:
        value(0)
    return tried[max(tried, key=value)]
