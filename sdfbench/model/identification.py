"""Count a model's parameters against the prices that can identify them."""

from sdfbench.data.sample import Sample
from sdfbench.errors import NotApplicable


def count_free_parameters(
    n_params: int, sample: Sample, scale_is_free: bool
) -> tuple[int, list[str]]:
    """Return how many of `n_params` the distance chooses, and a warning if they fit by design.

    Excess returns say nothing of an SDF's level: E[m] = 1 then fixes a free scale.

    Raises:
        NotApplicable: There are more parameters than payoffs.
    """
    n_free = n_params - (sample.excess and scale_is_free)
    n_payoffs = len(sample.payoff_names) - sample.excess
    if n_free > n_payoffs:
        raise NotApplicable(
            f"It has {n_free} free parameters, which {n_payoffs} payoffs cannot identify. "
            "Use more assets."
        )
    if n_free == n_payoffs:
        return n_free, [
            f"With as many free parameters as payoffs ({n_free}), a small distance is no evidence."
        ]
    return n_free, []
