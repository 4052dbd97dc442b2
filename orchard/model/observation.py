"""How a sample's cells become read counts: the settings that clustering fits once, and every later step uses."""

from dataclasses import dataclass, fields

import numpy as np

from orchard.model.arrays import Floats
from orchard.model.errors import InputError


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

    def __post_init__(self) -> None:
        for field in fields(self):
            values = np.asarray(getattr(self, field.name))
            if not (np.isfinite(values) & (values >= 0)).all() or values.shape not in ((), self.purity.shape):
                raise InputError(f"the observation model's {field.name} must be one number from 0 for each sample")

    def dispersion(self, depth: Floats) -> Floats:
        """How many times the binomial variance a count has at this depth."""
        result: Floats = 1 + np.maximum(depth - 1, 0) * self.overdispersion
        return result
