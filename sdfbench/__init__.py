"""A benchmark suite for stochastic discount factor models.

The names listed in `__all__` are the public API. They load on first use, so that the command
line starts quickly.
"""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from sdfbench.api.benchmark import benchmark
    from sdfbench.api.cache import clear_cache, describe_cache
    from sdfbench.api.factors import factors
    from sdfbench.api.fit import fit
    from sdfbench.api.frames import from_frame
    from sdfbench.api.full_data import build_datasets, fetch_datasets
    from sdfbench.api.leaderboard import Leaderboard, load_results
    from sdfbench.api.listings import describe_dataset, list_datasets, list_models, load_dataset
    from sdfbench.api.plugins import check_model, new_model
    from sdfbench.api.portfolio import portfolio
    from sdfbench.api.recover import recover
    from sdfbench.api.replicate import replicate
    from sdfbench.api.run import run
    from sdfbench.api.score import score
    from sdfbench.api.screen import screen
    from sdfbench.api.site import build_site
    from sdfbench.api.verify import verify
    from sdfbench.data.dataset import Dataset
    from sdfbench.data.panel import Panel
    from sdfbench.data.sample import Sample
    from sdfbench.errors import EstimationError, InputError, NotApplicable
    from sdfbench.hookspecs import hookimpl
    from sdfbench.model.contract import Fit, Model, Recovery
    from sdfbench.model.first_stage import FirstStage
    from sdfbench.model.linear import LinearModel
    from sdfbench.model.options import Option
    from sdfbench.model.parametric import ParametricModel
    from sdfbench.simulation.economy import Economy, Simulation
    from sdfbench.stats.distances import hj_distance, hj_plus_distance
    from sdfbench.tracks import Track

_HOMES = {
    "api.benchmark": ["benchmark"],
    "api.cache": ["clear_cache", "describe_cache"],
    "api.factors": ["factors"],
    "api.fit": ["fit"],
    "api.leaderboard": ["Leaderboard", "load_results"],
    "api.listings": ["describe_dataset", "list_datasets", "list_models", "load_dataset"],
    "api.portfolio": ["portfolio"],
    "api.recover": ["recover"],
    "api.replicate": ["replicate"],
    "api.run": ["run"],
    "api.site": ["build_site"],
    "api.plugins": ["check_model", "new_model"],
    "api.score": ["score"],
    "api.screen": ["screen"],
    "api.verify": ["verify"],
    "api.full_data": ["build_datasets", "fetch_datasets"],
    "api.frames": ["from_frame"],
    "data.dataset": ["Dataset"],
    "data.panel": ["Panel"],
    "data.sample": ["Sample"],
    "errors": ["EstimationError", "InputError", "NotApplicable"],
    "hookspecs": ["hookimpl"],
    "model.contract": ["Fit", "Model", "Recovery"],
    "model.first_stage": ["FirstStage"],
    "model.linear": ["LinearModel"],
    "model.options": ["Option"],
    "model.parametric": ["ParametricModel"],
    "simulation.economy": ["Economy", "Simulation"],
    "stats.distances": ["hj_distance", "hj_plus_distance"],
    "tracks": ["Track"],
}

__all__ = [
    "Dataset",
    "Economy",
    "EstimationError",
    "FirstStage",
    "Fit",
    "InputError",
    "Leaderboard",
    "LinearModel",
    "Model",
    "NotApplicable",
    "Option",
    "Panel",
    "ParametricModel",
    "Recovery",
    "Sample",
    "Simulation",
    "Track",
    "benchmark",
    "build_datasets",
    "build_site",
    "check_model",
    "clear_cache",
    "describe_cache",
    "describe_dataset",
    "factors",
    "fetch_datasets",
    "fit",
    "from_frame",
    "hj_distance",
    "hj_plus_distance",
    "hookimpl",
    "list_datasets",
    "list_models",
    "load_dataset",
    "load_results",
    "new_model",
    "portfolio",
    "recover",
    "replicate",
    "run",
    "score",
    "screen",
    "verify",
]


def __getattr__(name: str) -> object:
    for module, names in _HOMES.items():
        if name in names:
            return getattr(import_module(f"sdfbench.{module}"), name)
    raise AttributeError(f"module 'sdfbench' has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
