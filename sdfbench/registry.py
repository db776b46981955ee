"""Collect what plugins offer, so that a broken plugin costs only its own entries."""

import inspect
import logging
import sys
from collections.abc import Container, Iterable, Iterator
from contextlib import redirect_stdout
from dataclasses import dataclass, field
from typing import Any, Generic, TypeVar

import pluggy

from sdfbench import hookspecs
from sdfbench.data.dataset import Dataset
from sdfbench.errors import InputError, describe, unknown
from sdfbench.model.contract import Model
from sdfbench.plugin_source import PROJECT, Plugin
from sdfbench.replication import Replication
from sdfbench.simulation.economy import Economy
from sdfbench.tracks import Track

T = TypeVar("T")

_HOOKS: dict[str, type] = {
    "sdfbench_models": Model,
    "sdfbench_datasets": Dataset,
    "sdfbench_economies": Economy,
    "sdfbench_replications": Replication,
    "sdfbench_tracks": Track,
}


@dataclass(frozen=True)
class Entry(Generic[T]):
    """Something registered. If it is `replaceable`, an outside plugin may take its name."""

    item: T
    plugin: Plugin
    replaceable: bool = False


@dataclass(frozen=True)
class Failure:
    """A plugin, or one thing that it offers, that could not be registered."""

    plugin: Plugin
    message: str
    item: str | None = None

    @property
    def name(self) -> str:
        return f"{self.item} ({self.plugin.name})" if self.item else self.plugin.name


@dataclass
class Registry:
    """Models, datasets, economies, replications and tracks by name, and what failed to load."""

    models: dict[str, Entry[Model]] = field(default_factory=dict)
    datasets: dict[str, Entry[Dataset]] = field(default_factory=dict)
    economies: dict[str, Entry[Economy]] = field(default_factory=dict)
    replications: dict[str, Entry[Replication]] = field(default_factory=dict)
    tracks: dict[str, Entry[Track]] = field(default_factory=dict)
    failures: list[Failure] = field(default_factory=list)

    def add(self, plugin: Plugin) -> None:
        """Import a plugin and register what it offers. What it prints goes to standard error."""
        try:
            with redirect_stdout(sys.stderr), plugin.loaded() as loaded:
                self.register(plugin, loaded)
        except (Exception, SystemExit) as error:
            self.fail(plugin, describe(error))

    def register(self, plugin: Plugin, loaded: object) -> None:
        """Register what a plugin that is already imported offers."""
        # A built-in model must not break the outside plugins that had its name before it did.
        yielding = getattr(loaded, "REPLACEABLE", ()) if plugin.built_in else ()
        for hook, item in _offers(loaded):
            self._add_item(plugin, hook, item, yielding if hook == "sdfbench_models" else ())

    def fail(self, plugin: Plugin, cause: str) -> None:
        message = f"Plugin {plugin.name} did not load. {cause}"
        self.failures.append(Failure(plugin, message))

    def _add_item(self, plugin: Plugin, hook: str, item: object, yielding: Container[str]) -> None:
        entries: dict[str, Entry[Any]] = getattr(self, hook.removeprefix("sdfbench_"))
        name = getattr(item, "name", None)
        what = item.__name__ if isinstance(item, type) else type(item).__name__
        try:
            instance = item() if isinstance(item, type) else item
            if not isinstance(instance, _HOOKS[hook]):
                raise InputError(f"{hook} must return {_HOOKS[hook].__name__} objects.")
            name = getattr(instance, "name", None)
            if not isinstance(name, str) or not name or ":" in name or name.endswith(".py"):
                raise InputError('It needs a name such as "my-idea", without ":" or ".py".')
            if (name in entries and not entries[name].replaceable) or name == "all":
                owner = f"plugin {entries[name].plugin.name}" if name in entries else "--model all"
                raise InputError(f"The name {name!r} is taken by {owner}. Choose another.")
        except Exception as error:
            message = f"{what} in plugin {plugin.name} was not registered. {describe(error)}"
            self.failures.append(Failure(plugin, message, name if isinstance(name, str) else what))
        else:
            if entries.pop(name, None):
                note_replacement(name, f"the model of plugin {plugin.name}")
            entries[name] = Entry(instance, plugin, name in yielding)


def note_replacement(name: str, by: str) -> None:
    logging.getLogger("sdfbench").warning(
        "%s is %s, in place of the built-in one. Rename yours to have both.", name, by
    )


def _offers(plugin: object) -> list[tuple[str, object]]:
    """Return (hook, item) pairs. A module without hooks offers the classes that it defines."""
    # A manager of its own keeps one plugin's error from stopping the others' hooks.
    manager = pluggy.PluginManager(PROJECT)
    manager.add_hookspecs(hookspecs)
    manager.register(plugin)
    implemented = [caller.name for caller in manager.get_hookcallers(plugin) or []]
    try:
        manager.check_pending()
    except pluggy.PluginValidationError:
        raise unknown("hook", min(set(implemented) - set(_HOOKS)), _HOOKS) from None
    for name in _HOOKS:
        if name not in implemented and inspect.isroutine(getattr(plugin, name, None)):
            raise InputError(f"{name} lacks its decorator. Put @sdfbench.hookimpl above it.")
    offers = [
        (hook, item)
        for hook in _HOOKS
        for result in getattr(manager.hook, hook)()
        for item in _as_items(hook, result)
    ]
    if not implemented:
        offers = list(_defined_classes(plugin))
    if not offers:
        raise InputError(
            "It offers nothing. Define a subclass of LinearModel, ParametricModel or Model."
        )
    return offers


def _as_items(hook: str, result: object) -> Iterable[object]:
    if not isinstance(result, Iterable):
        raise InputError(f"{hook} must return a list; it returned {result!r}.")
    return result


def _defined_classes(module: object) -> Iterator[tuple[str, object]]:
    classes = [
        member
        for member in vars(module).values()
        if isinstance(member, type) and member.__module__ == getattr(module, "__name__", None)
    ]
    for member in dict.fromkeys(classes):
        is_base = "name" not in vars(member) and bool(type.__subclasses__(member))
        for hook, kind in _HOOKS.items():
            if issubclass(member, kind) and not is_base:
                yield hook, member
