"""Everything that is computed for one model, apart from comparisons with the others."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from sdfbench.data.sample import Sample
from sdfbench.errors import EstimationError, listed
from sdfbench.model.contract import Model
from sdfbench.model.first_stage import first_stages
from sdfbench.results import flags
from sdfbench.results.boards import Row
from sdfbench.scoring import flagging, point_estimate, specification
from sdfbench.scoring.charge import add_charge
from sdfbench.scoring.counting import Count, count_parameters
from sdfbench.scoring.draws import Draws, Reestimates, best_constants, check_unit_weights, run_draws
from sdfbench.scoring.out_of_sample import add_out_of_sample, flag_declared_look_ahead, refit_rows
from sdfbench.scoring.placebo import add_placebo, placebo_shifts
from sdfbench.scoring.point_estimate import Estimate
from sdfbench.scoring.refits import Refitter
from sdfbench.scoring.settings import Settings
from sdfbench.seeds import derive_seed
from sdfbench.stats.influence import Derivatives, Pricing
from sdfbench.stats.pairwise import constant_p_value

# For the progress bar, an out-of-sample fit counts as this many draws.
_DRAWS_PER_FIT = 100
# A charge or an interval that needs draws gets this many, even if the run asks for fewer.
_LEAST_DRAWS = 199


@dataclass(frozen=True, eq=False)
class Score:
    """A row, with what comparing it needs.

    Attributes:
        draws: None if the model has no usable draws; `no_draws` then says why.
        design: The (T, k) regressors of an unconstrained linear model.
        p_flat: For any other model whose shape is estimated, the p-value of the null that it
            prices as a constant does.
        measured: Whether its charge was measured from fresh fits.
    """

    row: Row
    draws: Draws | None = None
    no_draws: str = ""
    design: np.ndarray | None = None
    p_flat: float | None = None
    measured: bool = False


def score_model(
    model: Model,
    sample: Sample,
    settings: Settings,
    look_ahead: Sequence[str] = (),
    progress: Callable[[float], None] = lambda share: None,
    *,
    in_sample_only: bool = False,
) -> tuple[Score, Estimate]:
    """Fit and test one model. `look_ahead` names the columns that were built with later data.

    `in_sample_only` leaves out the out-of-sample distance, the search for an undeclared
    look-ahead, and the placebo.
    """
    sample = sample.for_model(derive_seed(settings.seed, "model", model.name))
    total = settings.draws + len(placebo_shifts(sample))
    total += _DRAWS_PER_FIT * (1 + len(refit_rows(sample)))
    done = 0

    def advance(steps: int = _DRAWS_PER_FIT) -> None:
        nonlocal done
        done += steps
        progress(min(done / total, 1))

    estimate = point_estimate.estimate(model, sample)
    advance()
    count = count_parameters(estimate, settings.full_refit, lambda: advance(0))
    if first_stages(model) and count.basis == "measured" and not settings.full_refit:
        # A first stage that sees returns is estimated again in each draw, in any class of model.
        estimate = replace(estimate, fit=replace(estimate.fit, refit=None))
    refitter = Refitter(model, sample, estimate.fit, settings.full_refit, advance)
    score = _in_sample(estimate, count, settings, refitter, advance)
    if not in_sample_only:
        add_out_of_sample(estimate, advance)
        add_placebo(estimate, refitter)
    flag_declared_look_ahead(estimate)
    _add_caveats(estimate, settings, look_ahead)
    return score, estimate


def derivatives_of(estimate: Estimate) -> Derivatives | None:
    """Return the model's derivatives, or None if inference must work from refits instead."""
    try:
        return estimate.fit.derivatives() if estimate.fit.derivatives else None
    except EstimationError:
        return None


def _in_sample(
    estimate: Estimate,
    count: Count,
    settings: Settings,
    refitter: Refitter,
    advance: Callable[[int], None],
) -> Score:
    row, fit, derivatives = estimate.row, estimate.fit, derivatives_of(estimate)
    fast = Refitter(estimate.model, estimate.sample, fit, False, lambda solved: advance(0))
    fresh = Refitter(estimate.model, estimate.sample, fit, True, lambda solved: advance(0))
    check_unit_weights(estimate, refitter)
    spike = flagging.lone_period(estimate)
    linear = derivatives is not None and derivatives.second is None
    closed_form, measure = linear and count.basis == "counted", count.basis == "measured"

    draws, no_draws, reestimates = None, spike or "No bootstrap draws were asked for.", None
    if settings.draws and not spike:
        draws, no_draws, reestimates = _draws(estimate, settings, refitter, closed_form)
    if measure and fit.refit and not (settings.full_refit or count.refit_is_complete):
        refitter, reestimates = fresh, None
    if (measure or not derivatives) and (reestimates is None or settings.draws < _LEAST_DRAWS):
        reestimates = _least_reestimates(estimate, settings, refitter)
    add_charge(estimate, count, reestimates, lambda: advance(0))

    # Use the analytic errors only if the fit has no parameters beyond those in its derivatives.
    complete = derivatives
    if measure and (row.n_params_charged or 0) > (fit.n_params or 0) + 1:
        complete = None
    if spike:
        row.withhold(spike, "hj_interval", "p_spec", "pricing_error_ses")
    else:
        specification.add_interval(estimate, complete, reestimates)
        specification.add_pricing_error_ses(estimate, complete, reestimates)
        specification.add_specification_test(estimate, derivatives, fast)
    design = derivatives.first if derivatives and linear else None
    flagging.add_rank_test(estimate, design)
    flagging.flag_fit_by_construction(estimate)
    flagging.flag_test_assets(estimate)
    flagging.flag_wrong_mean(estimate)
    if reestimates and fit.n_params and not reestimates.moved:
        row.warnings.append(
            "The SDF is the same in every bootstrap draw, so the tests ignore its estimation. "
            "Does fit use sample.weights?"
        )
    p_flat = _p_flat(estimate, reestimates) if draws else None
    return Score(row, draws, no_draws, design if complete else None, p_flat, measure)


def _draws(
    estimate: Estimate, settings: Settings, refitter: Refitter, closed_form: bool
) -> tuple[Draws | None, str, Reestimates | None]:
    """Return the run's draws, or the reason why there are none."""
    draws, reestimates = run_draws(
        estimate, refitter, settings.resampling(), plus=True, reestimates=not closed_form
    )
    failed = _failures(draws)
    if reason := refitter.too_many_failed(failed, settings.draws, "bootstrap draws"):
        estimate.row.warnings.append(f"It is left out of the bootstrap tests. {reason}")
        return None, reason, reestimates
    if failed:
        estimate.row.warnings.append(
            f"Re-estimation failed in {failed} draws, which no row's tests use."
        )
    return draws, "", reestimates


def _least_reestimates(
    estimate: Estimate, settings: Settings, refitter: Refitter
) -> Reestimates | None:
    bootstrap = replace(settings.resampling(), draws=_LEAST_DRAWS)
    draws, reestimates = run_draws(estimate, refitter, bootstrap, plus=False, reestimates=True)
    if reestimates and (failed := _failures(draws)):
        estimate.row.caveats.append(
            f"Its charge and its interval leave out {failed} of {_LEAST_DRAWS} draws that failed."
        )
    return reestimates


def _failures(draws: Draws) -> int:
    return int(np.count_nonzero(~np.isfinite(draws.hj) & draws.spanned))


def _p_flat(estimate: Estimate, reestimates: Reestimates | None) -> float | None:
    if reestimates is None or not reestimates.reshaped:
        return None
    sample = estimate.sample
    constant = Pricing(best_constants(sample.criterion)[0], sample.whitened, sample.excess)
    gaps = reestimates.from_constant
    return constant_p_value(
        estimate.pricing.errors - constant.errors, gaps[np.isfinite(gaps).all(1)]
    )


def _add_caveats(estimate: Estimate, settings: Settings, look_ahead: Sequence[str]) -> None:
    row = estimate.row
    row.look_ahead = [name for name in row.columns if name in look_ahead]
    if row.look_ahead:
        row.flag(flags.LATER_DATA)
        row.caveats.append(
            f"It reads {listed(row.look_ahead)}, built with later data, so its out-of-sample "
            "distance is not a true forecast."
        )
    if estimate.fit.n_first_stage:
        tests = "The interval and the specification test"
        if estimate.fit.refit and not settings.full_refit:
            rest = (
                " and the bootstrap tests"
                if estimate.fit.placebo
                else ", the bootstrap tests and the placebo"
            )
            tests = f"The interval, the specification test{rest}"
        row.caveats.append(f"{tests} are conditional on the first stage.")
