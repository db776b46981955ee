"""What every model provides: `Model.fit` takes a `Sample` and returns a `Fit`."""

from __future__ import annotations

import copy
from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Self

from sdfbench.arrays import Array
from sdfbench.data.sample import Sample
from sdfbench.errors import unknown
from sdfbench.exhibits import Exhibit
from sdfbench.model.options import Option, spell
from sdfbench.stats.criterion import Criterion
from sdfbench.stats.influence import Derivatives


class OnBound(str):
    """A warning that an estimate is on a bound."""


class DoNotRank(str):
    """A warning that the distance is not to be trusted. The row stays out of the verdict."""


@dataclass(frozen=True, kw_only=True)
class Effort:
    """How much work `Fit.exhibits` should do.

    Attributes:
        draws: The number of bootstrap draws that re-estimate the whole model; 0 skips them.
        jobs: How many threads it may use.
        progress: Call it now and then with the share done, from 0 to 1. A model that stays
            silent for too long is taken to hang.
    """

    draws: int
    seed: int = 0
    jobs: int = 1
    progress: Callable[[float], None] = lambda share: None


@dataclass(frozen=True, kw_only=True, eq=False)
class Fit:
    """An estimated model.

    Attributes:
        sdf: Gives the SDF, (T,), on any sample, with the estimates held fixed. Out-of-sample
            scores call it on a window that starts with the fitted one and ends later.
        n_params: How many parameters were chosen to minimise the distance; None if unknown.
        params: The estimates to report, by name.
        n_first_stage: How many more were estimated in another way, such as sieve coefficients.
        first_stage_charge: How many of those were fitted to asset returns, or a smoother's
            effective number. The penalised distance charges for them too.
        warnings: What a reader of the estimates must know, in whole sentences. An `OnBound`
            or a `DoNotRank` also flags the row.
        diagnostics: Further numbers to report, by name.
        refit: A fast path. Given B pricing problems (bootstrap draws or placebos), it returns
            the SDFs, (B, T), that minimise their distances with any first stage held fixed, and
            NaN for one that fails. Without it, `Model.fit` is called once for each problem.
        derivatives: Gives the SDF's derivatives in the parameters that minimise the distance,
            for analytic standard errors. Without it, inference works from refits.
        placebo: Replaces the usual placebo, which shifts the payoffs. Given S shifts in rows, it
            returns the SDFs, (S, T), fitted with the model's own signal rotated by each.
        exhibits: Gives the model's own tables and charts, for `sdfbench fit`.
    """

    sdf: Callable[[Sample], Array]
    n_params: int | None
    params: Mapping[str, float] = field(default_factory=dict)
    n_first_stage: int = 0
    first_stage_charge: float = 0.0
    warnings: Sequence[str] = ()
    diagnostics: Mapping[str, float] = field(default_factory=dict)
    refit: Callable[[Criterion], Array] | None = None
    derivatives: Callable[[], Derivatives] | None = None
    placebo: Callable[[Sequence[int]], Array] | None = None
    exhibits: Callable[[Effort], Sequence[Exhibit]] | None = None


@dataclass(frozen=True)
class Recovery:
    """Where a model is true, for `sdfbench recover`.

    Attributes:
        economy: The name of a registered economy.
        params: The true values, where the economy does not give them under the model's names.
        unidentified: Parameters that are reported but not marked.
        options: The model's options in the experiment, unless the user sets them.
        measure: Gives further estimates on a sample, as (value, standard error) by name.
    """

    economy: str
    params: Mapping[str, float] = field(default_factory=dict)
    unidentified: Sequence[str] = ()
    options: Mapping[str, object] = field(default_factory=dict)
    measure: Callable[[Sample], Mapping[str, tuple[float, float]]] | None = None


class Model(ABC):
    """A family of SDFs and the way to estimate it.

    Set `name` and, if there is one, `citation`. The docstring's first line describes the model
    in listings. Declare options as `Option` attributes, and set them as keyword arguments.

    Attributes:
        display_name: Its name on the site's pages, such as "Fama-French 3-factor".
        family: The kind of model, by which the standings group it, such as "traded factors",
            "consumption" or "statistical".
        lead: How many later periods its SDF reads by design, with `Sample.history`. Such a row
            is flagged, takes no part in the verdict and has no out-of-sample distance.
        timing_shift: One if a timing convention dates a series a period earlier, with
            `Sample.retimed`. The row is labelled, and keeps its rank.
    """

    name: str
    display_name: str = ""
    citation: str = ""
    family: str = "other"
    lead: int = 0
    timing_shift: int = 0
    recovery: Recovery | None = None

    def __init__(self, /, **options: object) -> None:
        self._set_options(options)

    @abstractmethod
    def fit(self, sample: Sample) -> Fit:
        """Estimate the model, counting each period `sample.weights` times.

        Reading a column or lag that the dataset lacks raises `NotApplicable`, as the model
        itself may. An optimiser that fails should raise `EstimationError`.
        """

    @classmethod
    def declared_options(cls) -> dict[str, Option[Any]]:
        members: dict[str, object] = {}
        for base in reversed(cls.__mro__):
            members.update(vars(base))
        options = {name: member for name, member in members.items() if isinstance(member, Option)}
        return dict(sorted(options.items()))

    def with_options(self, /, **options: object) -> Self:
        """Return a copy with some options changed."""
        other = copy.copy(self)
        other._set_options(options)
        return other

    @property
    def label(self) -> str:
        """The name, with any options that differ from their defaults, as users type it."""
        changed = ",".join(
            f"{name}={spell(getattr(self, name))}"
            for name, option in self.declared_options().items()
            if getattr(self, name) != option.default
        )
        return f"{self.name}:{changed}" if changed else self.name

    @property
    def description(self) -> str:
        return (type(self).__doc__ or "").strip().partition("\n")[0]

    def __repr__(self) -> str:
        return f"<model {self.label}>"

    def _set_options(self, options: Mapping[str, object]) -> None:
        declared = self.declared_options()
        for name, value in options.items():
            if name not in declared:
                raise unknown(f"option of {self.name}:", name, declared)
            setattr(self, name, declared[name].convert(value, self.name))


def display_name_of(model: Model) -> str:
    """Return a model's name for readers, with its options. A renamed model inherits none."""
    for owner in (model, *type(model).__mro__):
        if own := vars(owner).get("display_name"):
            options = model.label.removeprefix(f"{model.name}:")
            return str(own) if model.label == model.name else f"{own} ({options})"
        if "name" in vars(owner):
            break
    return ""
