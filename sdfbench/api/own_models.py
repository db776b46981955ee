"""Enter the models that come as users' files of factors or of SDFs."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace

import pandas as pd

from sdfbench.data.names import is_market, standard_name
from sdfbench.data.supplied import Supplied
from sdfbench.engine.board_jobs import BoardPlan
from sdfbench.engine.catalogue import Catalogue, Entrant, ModelSpec
from sdfbench.engine.selection import Selection
from sdfbench.errors import InputError, listed
from sdfbench.model.contract import Model
from sdfbench.model.linear import LinearModel
from sdfbench.model.supplied import SuppliedFactors, SuppliedSdf
from sdfbench.options import ModelFiles
from sdfbench.results.boards import Row

# Two vintages of one factor, or its real and nominal returns, correlate more than this.
_SAME_FACTOR = 0.95


@dataclass(frozen=True)
class OwnModels:
    """The models of a user's files. `supplied.panel` holds their columns beside the dataset's.

    Attributes:
        base: The linear model whose factors each model of factors also has.
        base_traded: Whether those are all excess returns.
    """

    catalogue: Catalogue
    supplied: Supplied
    base: Entrant | None = None
    base_traded: bool = True

    @property
    def names(self) -> list[str]:
        return [*self.supplied.sdfs, *self.supplied.factors]

    def label(self, name: str) -> str:
        """Return a model's label, for which a user may give the name of its file alone."""
        longer = f"{self.base.label}+{name}" if self.base else name
        return longer if longer in self.supplied.factors else name

    def entrants(self, board: Selection | None = None) -> list[Entrant]:
        """Return those that are usable. On a `board`, an SDF may not be fitted to fewer rows."""
        supplied = self.supplied
        periods = board.sample().periods if board and supplied.sdfs else None
        entrants: list[Entrant] = []
        for name, column in supplied.sdfs.items():
            # One that lacks periods must accept a shorter window, to be told which would work.
            n_obs = 0
            if periods is not None and supplied.panel.frame.loc[periods, column].notna().all():
                n_obs = len(periods)
            entrants += self.catalogue.entrants([SuppliedSdf(name, column, n_obs)])
        for name, columns in supplied.factors.items():
            model = SuppliedFactors(name, columns)
            [entrant] = self.catalogue.entrants([model])
            if self.base is not None:
                digest = self.base.digest and f"{self.base.digest} {entrant.digest}"
                entrant = replace(_OnBase(**vars(self.base), own=model), label=name, digest=digest)
            entrants.append(entrant)
        return [entrant for entrant in entrants if entrant.label not in supplied.unusable]

    def board_plan(self, selection: Selection, others: Sequence[Entrant]) -> BoardPlan:
        """Plan a board of these models and `others`, which see only the dataset's columns."""
        own = replace(selection, panel=self.supplied.panel)
        unusable = self.supplied.unusable
        rows = [Row(model=m, status="not-applicable", message=why) for m, why in unusable.items()]
        return BoardPlan(selection, others, [(one, own) for one in self.entrants(own)], rows)

    def check_usable(self) -> None:
        """Refuse files that cannot be brought to the dataset's frequency."""
        if self.supplied.unusable:
            raise InputError(" ".join(dict.fromkeys(self.supplied.unusable.values())))


@dataclass(frozen=True)
class _OnBase(Entrant):
    """Is loaded as its base is, and then gains a file's factors."""

    own: SuppliedFactors = field(kw_only=True)

    @contextmanager
    def loaded(self) -> Iterator[Model]:
        with super().loaded() as base:
            yield self.own.beside(_linear(base))


def own_models(catalogue: Catalogue, supplied: Supplied, files: ModelFiles) -> OwnModels:
    """Make the models that `files` asks for of the columns that were read from them."""
    for flag, given in (("--base", files.base is not None), ("--join", files.join)):
        if given and not supplied.factors:
            raise InputError(f"{flag} needs a file of factors. Add --factors FILE, or drop it.")
    if files.join:
        supplied = _as_one(supplied)
    if files.base is None:
        return OwnModels(catalogue, supplied)
    base = base_entrant(catalogue, files.base)
    with base.loaded() as model:
        declared, traded = list(getattr(model, "factors", ())), _linear(model).traded
    return OwnModels(catalogue, _on_base(supplied, base.label, declared), base, traded)


def base_entrant(catalogue: Catalogue, spec: ModelSpec) -> Entrant:
    """Resolve `--base`, which must be one model."""
    base, *others = catalogue.entrants([spec])
    if others:
        names = listed(entrant.label for entrant in (base, *others))
        raise InputError(f"--base takes one model, and {spec} gives several: {names}.")
    return base


def _linear(model: Model) -> LinearModel:
    if not isinstance(model, LinearModel):
        raise InputError(
            f"--base takes a model that is linear in factors, such as capm or ff5. {model.label} "
            "is not."
        )
    return model


def _as_one(supplied: Supplied) -> Supplied:
    """Make one model of all the files' factors. One that two files share is taken once."""
    frame, notes = supplied.panel.frame, []
    joined: dict[str, str] = {}
    for model, columns in supplied.factors.items():
        earlier = dict(joined)
        for name, column in columns.items():
            twins = [n for n, other in earlier.items() if _is_same(frame, name, column, n, other)]
            if twins:
                notes.append(f"{model}: left out {name}, which an earlier file has as {twins[0]}.")
            else:
                joined[f"{name} ({model})" if name in joined else name] = column
    name = "+".join(supplied.factors)
    unusable = {m: why for m, why in supplied.unusable.items() if m not in supplied.factors}
    if reasons := [why for m, why in supplied.unusable.items() if m in supplied.factors]:
        unusable[name] = " ".join(reasons)
    return replace(_noted(supplied, notes), factors={name: joined}, unusable=unusable)


def _on_base(supplied: Supplied, base: str, declared: Sequence[str]) -> Supplied:
    """Name each model after the base too, and leave out the factors that the base has."""
    frame, notes, factors = supplied.panel.frame, [], {}
    held = [name for name in declared if name in frame]
    for model, columns in supplied.factors.items():
        twins = [n for n, c in columns.items() if any(_is_same(frame, n, c, b, b) for b in held)]
        if twins:
            notes.append(f"{model}: left out {listed(twins)}, which {base} has already.")
        factors[f"{base}+{model}"] = {n: c for n, c in columns.items() if n not in twins}
    unusable = {
        f"{base}+{model}" if model in supplied.factors else model: why
        for model, why in supplied.unusable.items()
    }
    return replace(_noted(supplied, notes), factors=factors, unusable=unusable)


def _is_same(frame: pd.DataFrame, name: str, column: str, other_name: str, other: str) -> bool:
    """Tell whether two columns are one factor, by both their names and their numbers."""

    def meaning(name: str) -> str:
        return "mkt_rf" if is_market(name) else standard_name(name) or name.casefold()

    if meaning(name) != meaning(other_name):
        return False
    both = frame[[column, other]].dropna()
    return bool(both.corr().to_numpy()[0, 1] > _SAME_FACTOR)


def _noted(supplied: Supplied, notes: Sequence[str]) -> Supplied:
    panel = replace(supplied.panel, notes=(*supplied.panel.notes, *notes))
    return replace(supplied, panel=panel)
