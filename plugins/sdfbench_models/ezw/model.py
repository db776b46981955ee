"""The model as the benchmark sees it: its options, and the `Fit` that it returns."""

from functools import partial

import numpy as np

from sdfbench import Fit, NotApplicable, Option, Recovery, Sample
from sdfbench.estimation.smd import BASES, Instruments
from sdfbench.modelling import count_free_parameters
from sdfbench_models.columns import ConsumptionModel, log_growth, scaling_option
from sdfbench_models.ezw import diagnosis
from sdfbench_models.ezw.estimate import Design, Estimate
from sdfbench_models.ezw.exhibits import ezw_exhibits
from sdfbench_models.ezw.profile import Grid
from sdfbench_models.ezw.sieve import ValueSieve

_QUARTERLY_DISCOUNTS = (0.98, 0.99, 0.999)
_RISK_AVERSIONS = (2.5, 5.0, 10.0, 15.0, *np.arange(20.0, 151, 10).tolist())
_RHOS = (0.25, 0.5, 1.0, 2.0)


class EpsteinZinWeil(ConsumptionModel):
    """Recursive utility, with the continuation value estimated by sieve minimum distance."""

    name = "ezw-smd"
    display_name = "Epstein-Zin-Weil"
    citation = "Chen, Favilukis and Ludvigson (2012)"
    recovery = Recovery("epstein-zin", unidentified=("discount", "rho"))

    weighting = Option(
        "hj",
        "What the preferences minimise: HJ, unweighted errors, or the first step's criterion.",
        choices=("hj", "identity", "smd"),
    )
    price_bill = Option(False, "Make the first step price the column tbill on average.")
    rho: Option[float | None] = Option(
        None, "Fix rho, the inverse of the EIS, at this value.", kind=float, minimum=0, maximum=20
    )
    discount: Option[float | None] = Option(
        None, "Fix the discount factor at this value.", kind=float, minimum=0.5, maximum=0.99999
    )
    risk_aversion: Option[float | None] = Option(
        None, "Fix risk aversion at this value.", kind=float, minimum=0, maximum=300
    )
    sieve_size = Option(3, "B-splines for each of the two arguments of F.", minimum=2, maximum=6)
    monotone = Option(True, "Keep F nondecreasing in consumption growth, and V/C stationary.")
    instrument_lag = Option(2, "Periods from the instruments to the return.", minimum=1)
    instruments = Option("auto", "The basis of the instruments.", choices=BASES)
    starts = Option(
        24, "Random starts that must fail to beat a first step.", minimum=1, maximum=10_000
    )
    scaling = scaling_option()

    def fit(self, sample: Sample) -> Fit:
        sample = self.timed(sample)
        design = self.design(sample)
        in_first_step = len(design.free) * design.one_step
        n_params, warnings = count_free_parameters(
            len(design.free) - in_first_step, sample, scale_is_free=False
        )
        found = design.estimate(sample)
        return Fit(
            sdf=lambda data: found.path(self.timed(data)).sdf,
            params=found.profile.best.preferences._asdict(),
            n_params=n_params,
            n_first_stage=design.sieve.n_parameters + in_first_step,
            first_stage_charge=in_first_step,
            warnings=[*warnings, *diagnosis.warnings(found), *design.instruments.warnings],
            diagnostics=diagnosis.diagnostics(found),
            refit=found.refit,
            exhibits=partial(ezw_exhibits, found),
        )

    def estimate(self, sample: Sample) -> Estimate:
        """Return both steps in full, where `fit` returns what a board needs."""
        sample = self.timed(sample)
        return self.design(sample).estimate(sample)

    def design(self, sample: Sample) -> Design:
        """Apply the options to a sample whose consumption is already dated by `timed`."""
        growth = log_growth(sample, self.consumption)[sample.weights > 0]
        if sample.excess:
            raise NotApplicable(
                "Its first step needs gross returns: an SDF of zero prices all excess returns."
            )
        instruments = Instruments.for_sample(
            sample,
            self.consumption,
            lag=self.instrument_lag,
            scaling=self.scaling,
            basis=self.instruments,
        )
        if np.ptp(growth) == 0:
            raise NotApplicable(f"{self.consumption} is constant in the window.")
        sieve = ValueSieve.spanning(growth, self.sieve_size, self.monotone)
        n_moments = instruments.matrix(sample).shape[1] * len(sample.asset_names)
        if n_moments <= sieve.n_parameters:
            raise NotApplicable(
                f"Its first step has {sieve.n_parameters} parameters and only {n_moments} moments. "
                "Use more assets or instruments, or a smaller sieve_size."
            )
        discounts = [value ** (4 / sample.periods_per_year) for value in _QUARTERLY_DISCOUNTS]
        grid = Grid(
            discounts if self.discount is None else [self.discount],
            _RISK_AVERSIONS if self.risk_aversion is None else [self.risk_aversion],
            _RHOS if self.rho is None else [self.rho],
        )
        return Design(
            consumption=self.consumption,
            instruments=instruments,
            sieve=sieve,
            grid=grid,
            weighting=self.weighting,
            starts=self.starts,
            price_bill=self.price_bill,
        )
