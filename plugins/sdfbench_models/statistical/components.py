"""SDFs that are linear in a few principal components of the basis assets."""

import numpy as np

from sdfbench import Fit, NotApplicable, Option, Sample
from sdfbench.modelling import Array, Criterion, count_free_parameters
from sdfbench_models.statistical.basis import StatisticalModel, excess_returns, named, outer, sums

# A direction that the payoffs see less than this, relative to the strongest, is not priced.
_UNSEEN = 1e-10


class Pca(StatisticalModel):
    """Linear in the leading principal components of the assets' excess returns."""

    name = "pca"
    display_name = "Principal components"
    citation = "Chamberlain and Rothschild (1983); Kozak, Nagel and Santosh (2018)"
    components = Option(5, "The number of principal components.", minimum=1)

    def weight_on_means(self) -> float:
        """γ in X'X/T + γ μμ'. At -1 that is the covariance matrix."""
        return -1.0

    def fit(self, sample: Sample) -> Fit:
        names = self.basis_names(sample)
        returns = excess_returns(sample, names)
        if self.components > (rank := int(np.linalg.matrix_rank(returns)) if names else 0):
            advice = f"Set components={rank}, or use" if rank else "Use"
            raise NotApplicable(
                f"It takes {self.components} components, and its basis has {rank} distinct excess "
                f"returns. {advice} more assets."
            )
        n_params, warnings = count_free_parameters(1 + self.components, sample, scale_is_free=True)
        design = np.column_stack([np.ones(len(sample)), returns])
        [b] = self.coefficients(design, sample.criterion)
        return Fit(
            sdf=lambda data: b[0] + excess_returns(data, names) @ b[1:],
            params=named(b, names),
            n_params=n_params,
            warnings=warnings,
            refit=lambda criterion: self.coefficients(design, criterion) @ design.T,
        )

    def coefficients(self, design: Array, criterion: Criterion) -> Array:
        """Return the SDF's coefficients on the `design` (1, X) in each problem, (B, 1 + n).

        V holds the leading eigenvectors of X'X/T + γ μμ', and a and c in m = a + c'V'(X - μ)
        minimise the distance. On excess returns E[m] = 1 fixes a.
        """
        count, total, squares = sums(design[:, 1:], criterion.weights)
        means = total / count[:, None]
        moments = squares / count[:, None, None] + self.weight_on_means() * outer(means)
        vectors = np.linalg.eigh(moments)[1][:, :, -self.components :]
        factors = np.concatenate([-means[:, None, :] @ vectors, vectors], axis=1)
        constant = np.zeros((*factors.shape[:2], 1))
        constant[:, 0] = 1
        fixed = constant * criterion.unit_mean
        free = factors if criterion.unit_mean else np.concatenate([constant, factors], axis=2)
        projected = criterion.project(design)
        errors = criterion.target[:, :, None] - projected @ fixed
        return np.asarray(fixed + free @ np.linalg.pinv(projected @ free, _UNSEEN) @ errors)[..., 0]


class RiskPremiumPca(Pca):
    """Linear in principal components that are tilted towards the assets' mean returns."""

    name = "rp-pca"
    display_name = "Risk-premium PCA"
    citation = "Lettau and Pelger (2020)"
    mean_weight = Option(10.0, "The extra weight on mean returns; -1 is plain PCA.", minimum=-1)

    def weight_on_means(self) -> float:
        return self.mean_weight
