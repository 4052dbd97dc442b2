"""How a sample's cells become read counts: the settings that clustering fits once, and every later step uses."""

from dataclasses import dataclass, fields

import numpy as np

from orchard.model.arrays import Floats
from orchard.model.errors import InputError
from orchard.model.limits import MAX_DEPTH
from orchard.model.plain import settle_arrays

# Well past what a fit gives, even on its way, and short of what would overflow.
UPPER_LIMITS = {"purity": 2, "error_rate": 0.5, "least_vaf": 1, "assayed": 1, "overdispersion": 1, "bias": 100}


@dataclass(frozen=True, eq=False)
class ObservationModel:
    """Each array has one value per sample, and every value is finite and not negative."""

    purity: Floats  # that the fit used, and that a CCF is a share of; 0 where no cancer was detected
    error_rate: Floats  # the VAF of a mutation that is absent
    least_reads: Floats  # the fewest variant reads that the sample's caller reports
    least_vaf: Floats  # and the lowest VAF
    assayed: Floats  # the share of the sites without a record at which the caller looked
    detection_limit: Floats  # the lowest purity at which the trunk would have been detected
    overdispersion: float = 0.0  # the beta-binomial correlation, 1 / (precision + 1)
    bias: float = 0.0  # the variance of a mutation's own shift in log odds, which all its samples share
    ploidy: float = 2.0  # taken where no sample has a copy number; 4 if the VAFs show that the genome doubled
    scatter: float = 0.0  # the variance of one cell's own shift in log odds
    copy_error: float = 0.0  # the variance of an allele's stated copy number
    systematic: float = 0.0  # the squared relative error of a clone's CCF that no number of reads removes

    def __post_init__(self) -> None:
        names = [field.name for field in fields(self)]
        settle_arrays(self, np.float64, *names, ndmin=0)
        for field in fields(self):
            values, most = getattr(self, field.name), UPPER_LIMITS.get(field.name, MAX_DEPTH)
            shape = () if isinstance(field.default, float) else (self.purity.size,)
            if values is None or values.shape not in ((), shape) or not ((values >= 0) & (values <= most)).all():
                each = " for each sample" if shape else ""
                raise InputError(f"the observation model's {field.name} must be one number from 0 to {most:g}{each}")
            if not values.shape:
                object.__setattr__(self, field.name, np.full(shape, values) if shape else float(values))

    def dispersion(self, depth: Floats) -> Floats:
        """How many times the binomial variance a count has at this depth."""
        result: Floats = 1 + np.maximum(depth - 1, 0) * self.overdispersion
        return result
