"""The settings of the support values."""

from dataclasses import dataclass

from orchard.model.errors import OptionError
from orchard.model.plain import settle_options
from orchard.reconstruct import SearchOptions

MAX_REPLICATES = 100_000


@dataclass(frozen=True, kw_only=True)
class SupportOptions:
    """Each field is the `orchard run` option of the same name."""

    replicates: int = 200  # 0 leaves the result without support
    force_monoprimary: bool = False
    seed: int = SearchOptions.seed
    num_cpu_cores: int | None = None  # None: all that this process may use
    exact_copy_numbers: bool = False

    def __post_init__(self) -> None:
        settle_options(self)
        if not 0 <= self.replicates <= MAX_REPLICATES:
            raise OptionError(f"--replicates is {self.replicates}; give a number from 0 to {MAX_REPLICATES:,}")
        SearchOptions(seed=self.seed, num_cpu_cores=self.num_cpu_cores)  # refuses those out of range
