"""How many parameters a row pays for, and its penalised distance."""

import math
from collections.abc import Callable
from contextlib import suppress

import numpy as np

from sdfbench.results import flags
from sdfbench.scoring.counting import Count
from sdfbench.scoring.draws import Reestimates
from sdfbench.scoring.point_estimate import Estimate, scored_sdf
from sdfbench.scoring.probes import CANNOT_FIT
from sdfbench.stats.distances import penalty
from sdfbench.stats.influence import Pricing
from sdfbench.stats.optimism import effective_parameters, sequential_parameters

_WINDOWS = 33


def add_charge(
    estimate: Estimate, count: Count, fresh: Reestimates | None, after_fit: Callable[[], None]
) -> None:
    """Charge the count, or what `fresh` fits measure if that is needed and is larger."""
    row, fit, pricing = estimate.row, estimate.fit, estimate.pricing
    declared, charged = (fit.n_params or 0) + float(fit.first_stage_charge), count.parameters
    if count.basis == "measured" and fresh is not None:
        measured = effective_parameters(pricing.sdf, fresh.worse_on_sample, fresh.better_on_draw)
        growing = _on_growing_windows(estimate, after_fit) if count.ignores_weights else 0.0
        if growing > max(declared, measured) + 1:
            measured = growing
            row.warnings.append(
                "Some estimates move with the window but not with the draws, so its tests miss "
                "their noise. Take every mean, in fit or a first stage, with sample.weights."
            )
        charged = round(max(declared, measured), 2)
    elif count.basis == "measured":
        row.caveats.append(
            "It is charged the parameters that it declares, since no draw could measure them."
        )
    elif count.basis == "declared":
        row.caveats.append(
            "It is charged the parameters that it declares: nothing has measured what its first "
            "stage fits. --full-refit would."
        )
    if charged > declared + 1:
        row.caveats.append(
            f"It declares {declared:g} fitted parameters. Fitted afresh, it behaves as if it had "
            f"{charged:.1f}, and is charged for those."
        )
    if fit.n_params is None:
        row.flag(
            flags.UNCOUNTED,
            "Its parameter count is not known, so the tests take the SDF as given. If it was "
            "fitted to these returns, they flatter it.",
        )
    row.n_params_charged = charged
    row.hj_penalised = math.sqrt(pricing.squared + penalty(pricing.sdf, charged))


def _on_growing_windows(estimate: Estimate, after_fit: Callable[[], None]) -> float:
    """Measure the count from fits to ever more of the sample; zero if there are no such fits.

    The draws cannot see what a model estimates without the row weights. This measure is
    noisier than theirs, and too high for an estimate that jumps, as a tuned one does.
    """
    sample = estimate.sample
    shortest = max(len(sample) // 2, len(sample.payoff_names) + 1)
    lengths, errors = [], []
    for length in np.unique(np.linspace(shortest, len(sample), _WINDOWS).astype(int)).tolist():
        with suppress(*CANNOT_FIT):
            fit = estimate.model.fit(sample.head(length))
            whole = sample.head(len(sample), trained_on=length) if sample.conditional else sample
            errors.append(Pricing(scored_sdf(fit, whole), sample.whitened).errors)
            lengths.append(length)
        after_fit()
        if not errors and length > shortest:
            return 0.0
    if len(lengths) < 2:
        return 0.0
    return sequential_parameters(estimate.pricing.sdf, np.array(errors), np.array(lengths, float))
