"""Price assets that a board's SDFs were not fitted to."""

import math
from collections.abc import Sequence

import numpy as np

from sdfbench.data.panel import Panel
from sdfbench.errors import InputError, NotApplicable
from sdfbench.periods import label
from sdfbench.results.boards import Board
from sdfbench.scoring.probes import BILL
from sdfbench.stats.criterion import Criterion
from sdfbench.stats.payoffs import whiten

# With fewer periods than this for each asset, the distance would be mostly noise.
_PERIODS_PER_ASSET = 2


def other_sets(board: Board, panel: Panel) -> list[str]:
    """Return the assets of each of the dataset's sets that is complete in the board's window."""
    complete = panel.frame.iloc[_rows(board, panel)].notna().all()
    whole = (assets for assets in panel.asset_sets.values() if complete[list(assets)].all())
    return [name for assets in whole for name in assets]


def add_held_out(board: Board, panel: Panel, candidates: Sequence[str]) -> None:
    """Give each row its HJ distance on the `candidates` that the board lacks, and on the bill.

    The distance is over the periods of the board's window in which they all have a return.
    """
    assets = [name for name in dict.fromkeys(candidates) if name not in board.asset_names]
    try:
        if not set(assets) - {BILL}:
            raise NotApplicable("There are no other assets to price.")
        if BILL in board.asset_names:
            assets.append(BILL)
        returns = panel.frame[assets].to_numpy()[_rows(board, panel)]
        complete = np.isfinite(returns).all(axis=1)
        criterion = _criterion(returns[complete], assets, board.excess)
    except (InputError, NotApplicable) as reason:
        for row in board.scored():
            row.withhold(str(reason), "hj_held_out")
        return
    board.held_out_assets = assets
    for row in board.scored():
        squared = criterion.squared_distance(np.array([row.sdf])[:, complete])[0]
        if math.isfinite(squared):
            row.hj_held_out = math.sqrt(squared)
        else:
            row.withhold("Its mean is not positive in those assets' periods.", "hj_held_out")


def _rows(board: Board, panel: Panel) -> slice:
    first = [label(period) for period in panel.periods].index(board.start)
    return slice(first, first + board.n_obs)


def _criterion(returns: np.ndarray, assets: list[str], excess: bool) -> Criterion:
    n_obs, n_assets = returns.shape
    if n_obs < _PERIODS_PER_ASSET * n_assets:
        raise NotApplicable(f"The {n_assets} other assets share only {n_obs} of its periods.")
    if excess:
        payoffs = np.column_stack([np.ones(n_obs), returns])
        whitened = whiten(payoffs, np.eye(1, n_assets + 1), ["a constant", *assets])
    else:
        whitened = whiten(returns, np.ones((1, n_assets)), assets)
    return Criterion.weighted(whitened, np.ones((1, n_obs)), excess)[0]
