"""Re-estimate a whole model on block-bootstrap draws, for a model's own exhibits."""

from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass

import numpy as np

from sdfbench.arrays import Array
from sdfbench.data.sample import Sample
from sdfbench.errors import EstimationError, InputError, NotApplicable
from sdfbench.model.contract import Effort
from sdfbench.seeds import derive_seed
from sdfbench.stats.resampling import Bootstrap


@dataclass(frozen=True, eq=False)
class Redraws:
    """K statistics in each of the B draws that succeeded, (B, K), and how many more failed."""

    values: Array
    failures: int

    @property
    def count(self) -> int:
        return len(self.values) + self.failures

    @property
    def intervals(self) -> Array:
        """95% percentile intervals, (K, 2); NaN without draws."""
        if not len(self.values):
            return np.full((self.values.shape[1], 2), np.nan)
        return np.asarray(np.quantile(self.values, [0.025, 0.975], axis=0).T)


def redraw(
    statistics: Callable[[Sample], Sequence[float]], size: int, sample: Sample, effort: Effort
) -> Redraws:
    """Compute `size` statistics on each circular-block draw, which has a seed of its own."""
    weights = Bootstrap(effort.draws, derive_seed(effort.seed, "redraws")).weights(len(sample))

    def once(draw: int) -> Sequence[float] | None:
        seeded = sample.for_model(derive_seed(effort.seed, "redraw", draw))
        try:
            return statistics(seeded.reweighted(sample.weights * weights[draw]))
        except (EstimationError, InputError, NotApplicable):
            return None

    found = []
    with ThreadPoolExecutor(effort.jobs) as pool:
        for done, values in enumerate(pool.map(once, range(effort.draws)), start=1):
            found += [] if values is None else [values]
            effort.progress(done / effort.draws)
    return Redraws(np.array(found, dtype=np.float64).reshape(-1, size), effort.draws - len(found))
