"""The checks of `sdfbench models check`, for a plugin's own tests.

    @pytest.mark.parametrize("check", sdfbench.testing.CHECKS)
    def test_contract(check):
        check(MyIdea(), sdfbench.load_dataset("us-quarterly"))

Each takes a model and a dataset, and raises an `AssertionError` that says what to mend. If
the model lacks some periods of the dataset's window, it is checked on those that it has.
"""

from collections.abc import Callable
from functools import wraps

from sdfbench.data.panel import Panel
from sdfbench.engine.catalogue import held_entrant
from sdfbench.engine.checking import check_in_workers
from sdfbench.execution.pool import Workers
from sdfbench.model import checks
from sdfbench.model.contract import Model
from sdfbench.model.windows import with_a_working_window

__all__ = ["CHECKS"]


def check_use_in_a_worker(model: Model, panel: Panel) -> None:
    with Workers(2) as workers:
        result = check_in_workers(held_entrant(model), panel, workers)
    if result.status != "passed":
        raise checks.CheckFailed(result.message)


def _where_it_has_data(check: checks.Check) -> Callable[[Model, Panel], None]:
    @wraps(check)
    def on_a_working_window(model: Model, panel: Panel) -> None:
        check(model, with_a_working_window(model, panel))

    return on_a_working_window


CHECKS = (*map(_where_it_has_data, checks.CHECKS.values()), check_use_in_a_worker)
