"""Find the models and datasets that a user names.

Each model is fixed here for the whole run: a name or a path as its files are now, and a class or
an instance as the user holds it now.
"""

import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path

from sdfbench.data.manifest import read_manifest
from sdfbench.data.panel import Panel
from sdfbench.errors import InputError, describe, listed, unknown
from sdfbench.execution.fingerprint import model_digest
from sdfbench.execution.pool import Crash, Job, OnProgress, Workers
from sdfbench.execution.snapshot import Snapshot
from sdfbench.model.contract import Model
from sdfbench.model.supplied import SuppliedFactors, SuppliedSdf
from sdfbench.plugin_source import Plugin, installed_plugins
from sdfbench.plugin_source.inputs import note_sources
from sdfbench.reading_log import logging_reads, note_dataset
from sdfbench.registry import Entry, Failure, Registry, note_replacement

ModelSpec = str | Path | Model | type[Model]
DatasetSpec = str | Path | Panel

_FILE_SPEC = re.compile(r"(.*\.py)(?::(.*))?", re.DOTALL)


@dataclass(frozen=True)
class PluginModel:
    """A model that a worker must load from its plugin, where its helpers can be imported."""

    plugin: Plugin
    name: str
    options: dict[str, str]


@dataclass(frozen=True)
class Entrant:
    """One row to be: a model, or the failure that stands in its place.

    Attributes:
        digest: Is equal for two entrants that are the same model with the same options.
        built_in: Whether it runs only sdfbench's own code. Only then are its results cached, and
            may it share a worker process with other models.
        replaceable: Whether it gives way to a user's model of the same name.
        sent: What a worker gets in place of `source`.
    """

    label: str
    source: Model | PluginModel | None
    digest: str | None = None
    built_in: bool = False
    failure: str = ""
    replaceable: bool = False
    sent: PluginModel | Snapshot | None = field(default=None, compare=False)

    @property
    def left_out(self) -> Sequence[str]:
        """Name what the user holds with this model and a worker cannot be given."""
        return self.sent.left_out if isinstance(self.sent, Snapshot) else ()

    @contextmanager
    def loaded(self) -> Iterator[Model]:
        if isinstance(self.source, PluginModel):
            registry = Registry()
            with self.source.plugin.loaded() as module:
                registry.register(self.source.plugin, module)
                if self.source.name not in registry.models:
                    raise InputError(
                        f"Plugin {self.source.plugin.name} no longer offers {self.source.name}. "
                        "If you have edited it, restart Python."
                    )
                yield registry.models[self.source.name].item.with_options(**self.source.options)
        elif self.source is None:
            raise InputError(self.failure)
        else:
            yield self.source

    def __getstate__(self) -> dict[str, object]:
        return vars(self) | {"source": self.sent or self.source, "sent": None}


def held_entrant(model: Model) -> Entrant:
    """Enter a model as its user holds it now."""
    if type(model) in (SuppliedSdf, SuppliedFactors):
        return Entrant(model.label, model, model_digest(model), built_in=True)
    if (digest := model_digest(model)) is None:
        return Entrant(model.label, model)  # The pool reports a model that cannot be pickled.
    return Entrant(model.label, model, digest, sent=Snapshot(model))


class Catalogue:
    """The registry as a command sees it.

    Outside plugins load only when a name may be theirs, and each is first imported in a
    worker, in case it hangs or ends its process.
    """

    def __init__(self, workers: Workers) -> None:
        self._workers = workers
        self._registry = Registry()
        self._waiting = []
        self._files: dict[Path, Plugin] = {}
        self._datasets: dict[str, Panel] = {}
        self._held: list[tuple[ModelSpec, Entrant]] = []
        for plugin in installed_plugins():
            if plugin.built_in:
                with logging_reads():  # The files that it reads are not the user's inputs.
                    self._registry.add(plugin)
            else:
                self._waiting.append(plugin)

    def registry(self) -> Registry:
        """Return the registry with every installed plugin loaded."""
        waiting, self._waiting = self._waiting, []
        plugins = [plugin.as_it_is_now() for plugin in waiting]
        for plugin in plugins:
            note_sources(plugin)
        self._add_screened(plugins)
        return self._registry

    def add_file(self, text: str) -> Plugin:
        path = Path(text).expanduser().resolve()
        if not path.is_file():
            nearby = [str(Path(text).with_name(p.name)) for p in sorted(path.parent.glob("*.py"))]
            if nearby:
                raise unknown("plugin file", text, nearby)
            raise InputError(f"There is no plugin file {text!r}. Check the path.")
        if path not in self._files:
            taken = {plugin.name for plugin in self._files.values()}
            name = text if path.name in taken else path.name
            self._files[path] = Plugin(name, path).as_it_is_now()
            note_sources(self._files[path], Path(text).expanduser())
            self._add_screened([self._files[path]])
        return self._files[path]

    def dataset(self, spec: DatasetSpec) -> Panel:
        if isinstance(spec, Panel):
            return spec
        if not isinstance(spec, str | Path):
            raise InputError(
                f"A dataset is a name, a manifest's path or a Panel, not a {type(spec).__name__}. "
                "Make a Panel from a DataFrame with sdfbench.from_frame."
            )
        name = str(spec)
        if name.lower().endswith(".toml"):
            return read_manifest(Path(spec).expanduser(), self.dataset)
        if name not in self._registry.datasets and name not in self.registry().datasets:
            error = self._unknown("dataset", name, list(self._registry.datasets))
            if Path(name).is_file():
                raise InputError(f"{error} For your own file, use sdfbench score or a manifest.")
            raise error
        if name not in self._datasets:
            self._datasets[name] = self._load(name)
        note_dataset(name, self._datasets[name].digest())
        return self._datasets[name]

    def _load(self, name: str) -> Panel:
        try:
            with logging_reads():  # Its files are not the user's inputs.
                return self._registry.datasets[name].item.load().without_inputs()
        except InputError:
            note_dataset(name, None)
            raise
        except Exception as error:
            raise InputError(f"Dataset {name} did not load. {describe(error)}") from error

    def entrants(self, specs: Sequence[ModelSpec]) -> list[Entrant]:
        """Resolve the specs, each model once. No spec, or "all", means every registered model."""
        found: dict[str, Entrant] = {}
        for spec in specs:  # A file may take a built-in name that an earlier spec asks for.
            if isinstance(spec, str | Path) and (match := _FILE_SPEC.fullmatch(str(spec))):
                self.add_file(match[1])
        for spec in specs or ["all"]:
            for entrant in self._resolve(spec):
                first = found.setdefault(entrant.label, entrant)
                if first.digest == entrant.digest if first.digest else first == entrant:
                    if isinstance(entrant.sent, Snapshot):  # Its class may have been changed.
                        found[entrant.label] = entrant
                    continue
                if first.replaceable == entrant.replaceable:
                    raise InputError(f"Two models are named {entrant.label!r}. Rename one.")
                note_replacement(entrant.label, "your model")
                found[entrant.label] = entrant if first.replaceable else first
        return list(found.values())

    def _resolve(self, spec: ModelSpec) -> list[Entrant]:
        if isinstance(spec, Model) or (isinstance(spec, type) and issubclass(spec, Model)):
            return [self._hold(spec)]
        if not isinstance(spec, str | Path):
            raise InputError(f"A model is a name, a file's path or a Model; got {spec!r}.")
        if spec == "all":
            registry = self.registry()
            entries = [e for e in registry.models.values() if isinstance(e.plugin.target, str)]
            failures = [f for f in registry.failures if isinstance(f.plugin.target, str)]
            return [*(_entrant(entry, {}) for entry in entries), *map(_failed, failures)]
        if match := _FILE_SPEC.fullmatch(str(spec)):
            plugin, options = self.add_file(match[1]), _parse_options(match[2], str(spec))
            entries = [e for e in self._registry.models.values() if e.plugin == plugin]
            failures = [f for f in self._registry.failures if f.plugin == plugin]
            if not entries and not failures:
                raise InputError(f"{match[1]} defines no model.")
            return [*(_entrant(entry, options) for entry in entries), *map(_failed, failures)]
        name, _, text = str(spec).partition(":")
        known = self._registry.models.get(name)
        if (known is None or known.replaceable) and name not in self.registry().models:
            failures = [f for f in self._registry.failures if name in (f.plugin.name, f.item)]
            if failures:
                return [_failed(failure) for failure in failures]
            raise self._unknown("model", name, list(self._registry.models))
        return [_entrant(self._registry.models[name], _parse_options(text, str(spec)))]

    def _hold(self, spec: Model | type[Model]) -> Entrant:
        for earlier, entrant in self._held:
            if earlier is spec:
                return entrant
        model = spec() if isinstance(spec, type) else spec
        if not isinstance(getattr(model, "name", None), str):
            raise InputError(f'{type(model).__name__} needs a name, such as name = "my-idea".')
        self._held.append((spec, held_entrant(model)))
        return self._held[-1][1]

    def _unknown(self, kind: str, name: str, valid: list[str]) -> InputError:
        broken = listed(failure.name for failure in self._registry.failures)
        hint = f" These did not load (see sdfbench models list): {broken}." if broken else ""
        return InputError(f"{unknown(kind, name, valid)}{hint}")

    def _add_screened(self, plugins: Sequence[Plugin]) -> None:
        jobs = [Job(partial(_import_once, plugin), isolated=True) for plugin in plugins]
        outcomes = dict(self._workers.run(jobs))
        for index, plugin in enumerate(plugins):
            if isinstance(outcome := outcomes[index], Crash):
                self._registry.fail(plugin, outcome.message)
            else:
                self._registry.add(plugin)


def _import_once(plugin: Plugin, progress: OnProgress) -> None:
    Registry().add(plugin)


def _entrant(entry: Entry[Model], options: dict[str, str]) -> Entrant:
    model, plugin = entry.item.with_options(**options), entry.plugin
    if plugin.built_in:
        return Entrant(model.label, model, model_digest(model), True, replaceable=entry.replaceable)
    sent = PluginModel(plugin, model.name, options)
    if isinstance(plugin.target, Path):
        return Entrant(model.label, sent, f"{plugin.target} {model.label}")
    return Entrant(model.label, model, model_digest(model), sent=sent)


def _failed(failure: Failure) -> Entrant:
    return Entrant(failure.name, None, failure=failure.message)


def _parse_options(text: str | None, spec: str) -> dict[str, str]:
    """Read `a=1,b=2`. A name without a value, as in `ff3:nonnegative`, means true."""
    options: dict[str, str] = {}
    for part in text.split(",") if text else ():
        name, equals, value = (piece.strip() for piece in part.partition("="))
        name = name.replace("-", "_")
        if not name or name in options:
            raise InputError(f"In {spec!r}, give each option once, as model:option=value,...")
        options[name] = value if equals else "true"
    return options
