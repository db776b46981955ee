"""Rank SDF series and factor files, with no manifest and no plugin."""

from sdfbench.api.leaderboard import Leaderboard
from sdfbench.api.listings import dataset_facts
from sdfbench.api.own_models import OwnModels
from sdfbench.api.provenance import command_line, provenance
from sdfbench.api.recording import recorded
from sdfbench.api.run import describe_board, scored_boards
from sdfbench.api.selection import select_own_returns
from sdfbench.data.inputs import Input
from sdfbench.engine.catalogue import Catalogue
from sdfbench.engine.selection import Selection
from sdfbench.errors import InputError, NotApplicable
from sdfbench.execution.cluster import connected
from sdfbench.execution.pool import Workers
from sdfbench.model.linear import check_factors
from sdfbench.model.supplied import SuppliedFactors
from sdfbench.options import (
    Data,
    Draws,
    Execution,
    ModelFiles,
    OwnReturns,
    Reading,
    flat,
    with_options,
)
from sdfbench.results.boards import Results
from sdfbench.results.ranking import measure_name
from sdfbench.scoring.settings import Settings


@recorded
@with_options(
    positional=["sdfs", "factors"],
    without=["dataset", "assets", "conditional", "scaling", "full_refit"],
)
def score(
    returns: Input,
    *,
    files: ModelFiles,
    own_returns: OwnReturns,
    reading: Reading,
    data: Data,
    rank_by: str = "hj",
    resampling: Draws,
    execution: Execution,
) -> Leaderboard:
    """Rank your own SDFs and factor models beside `constant`, on the periods that all share.

    Args:
        returns: The test assets, as a file or a DataFrame.
        rank_by: As in `run`.
    """
    settings, rank_by = Settings(**vars(resampling)), measure_name(rank_by)
    with (
        Workers(execution.jobs, execution.timeout) as local,
        connected(execution.scheduler, local) as workers,
    ):
        catalogue = Catalogue(local)
        selection, own = select_own_returns(catalogue, returns, own_returns, data, files, reading)
        _check_factors(own, selection)
        plan = own.board_plan(selection, catalogue.entrants(["constant"]))
        [board] = scored_boards([plan], settings, rank_by, workers, execution)
    arguments = {"returns": returns, **flat(files, own_returns, reading, data), "rank_by": rank_by}
    command, panel = command_line(score, arguments | vars(settings)), own.supplied.panel
    describe_board(board, panel, command, panel.notes)
    origin = provenance(command, settings.seed, settings.draws)
    return Leaderboard(Results(provenance=origin, boards=[board], datasets=[dataset_facts(panel)]))


def _check_factors(own: OwnModels, selection: Selection) -> None:
    """Refuse a file with a factor that is constant, or that its others span."""
    sample = selection.sample()
    for name, columns in own.supplied.factors.items():
        try:
            check_factors(*SuppliedFactors(name, columns).design(sample))
        except (NotApplicable, ValueError) as reason:
            raise InputError(f"In {name}: {reason}") from None
