"""The models whose series come from users' files."""

from collections.abc import Mapping

import numpy as np

from sdfbench.arrays import Array
from sdfbench.data.sample import Sample
from sdfbench.errors import NotApplicable
from sdfbench.model.contract import Fit, Model
from sdfbench.model.first_stage import FirstStage, first_stages, trained
from sdfbench.model.linear import LinearModel


class SuppliedSdf(Model):
    """An SDF that was supplied as a series."""

    family = "from a file"

    def __init__(self, name: str, column: str, n_obs: int) -> None:
        self.name, self._column, self._n_obs = name, column, n_obs

    def fit(self, sample: Sample) -> Fit:
        if len(sample) < self._n_obs:
            raise NotApplicable("A supplied series cannot be estimated again on earlier periods.")
        sdf = sample[self._column]
        return Fit(
            sdf=lambda data: data[self._column],
            n_params=None,
            refit=lambda criterion: np.tile(sdf, (len(criterion), 1)),
        )


class SuppliedFactors(LinearModel):
    """Linear in the factors that were supplied."""

    family = "from a file"

    def __init__(self, name: str, columns: Mapping[str, str]) -> None:
        self.name, self._columns = name, dict(columns)

    def build_factors(self, data: Sample) -> dict[str, Array]:
        return {name: data[column] for name, column in self._columns.items()}

    def beside(self, base: LinearModel) -> "SuppliedFactors":
        """Return the model that has the factors of `base` too."""
        kind = _BesideFirstStages if first_stages(base) else _Beside
        return kind(self.name, self._columns, base)


class _Beside(SuppliedFactors):
    """Linear in a base model's factors and in those that were supplied."""

    def __init__(self, name: str, columns: Mapping[str, str], base: LinearModel) -> None:
        super().__init__(name, columns)
        self._base, self.nonnegative = base, base.nonnegative
        self.lead, self.timing_shift = base.lead, base.timing_shift

    @property
    def label(self) -> str:
        return self.name  # It holds the base's label, and so its options.

    def fitted_base(self) -> LinearModel:
        return self._base

    def build_factors(self, data: Sample) -> dict[str, Array]:
        names, design = self.fitted_base().design(data)
        factors = dict(zip(names[1:], design.T[1:], strict=True))
        for name, column in self._columns.items():
            factors[f"{name} (yours)" if name in factors else name] = data[column]
        return factors


class _BesideFirstStages(_Beside):
    """Linear in a base model's factors and in those that were supplied."""

    @FirstStage
    def base(self, sample: Sample) -> LinearModel:
        return trained(self._base, sample)

    def fitted_base(self) -> LinearModel:
        return self.base
