"""Score one model on held-out periods beside a few rivals, outside any track."""

from collections.abc import Callable, Sequence
from dataclasses import replace

from sdfbench.data.sample import Sample
from sdfbench.errors import describe
from sdfbench.model.contract import Model
from sdfbench.results.fits import HeldOut
from sdfbench.results.standings import Standing
from sdfbench.scoring.cross_section import CrossSection
from sdfbench.scoring.evaluation import evaluate
from sdfbench.scoring.standing import fill_standing


def held_out(
    model: Model,
    rivals: Sequence[Model],
    sample: Sample,
    seed: int,
    progress: Callable[[float], None],
) -> HeldOut:
    """Give a model the row that a standing on this sample would, or the reason why it has none.

    Its rival is the best of the others that is not weak.
    """
    try:
        section = CrossSection.of(sample)
        own = evaluate(model, section, seed, progress)
    except Exception as error:  # Its fit to the whole sample stands, whatever goes wrong here.
        return HeldOut(reason=describe(error))
    if own.entry.diagnosis is None:
        return HeldOut(reason=own.entry.message)
    own.entry.self_reported = True
    others = [evaluate(one, section, folds_only=True) for one in rivals if one.label != model.label]
    standing = Standing(track="", version=0, method="held-out", rows=[])
    fill_standing(standing, section, [own, *others])
    rival = own.entry.diagnosis.rival
    # A rank among so few would mislead, and the record since publication needs later data.
    entry = replace(own.entry, rank=None, self_reported=False, since_publication=None)
    return HeldOut(
        attainable_sharpe=standing.attainable_sharpe,
        row=entry,
        rival_score=None if rival is None else standing[rival].score,
    )
