"""Compute a standing in the test's own process, which spares it the start of workers."""

import sdfbench_data
import sdfbench_models
from sdfbench.engine.tracks import TrackData
from sdfbench.results.standings import Standing
from sdfbench.scoring.evaluation import evaluate
from sdfbench.scoring.standing import fill_standing

TRACKS = {track.name: track for track in sdfbench_data.sdfbench_tracks()}
MODELS = {model.name: model() for model in sdfbench_models.sdfbench_models()}


def section_of(track, panel):
    return TrackData(TRACKS[track], panel).cross_section()


def standing_of(section, built_in, entered=(), since=None, folds_only=False):
    """`built_in` holds models or their names, and `entered` the self-reported models."""
    models = [*(MODELS.get(model, model) for model in built_in), *entered]
    evaluations = [evaluate(model, section, folds_only=folds_only) for model in models]
    for evaluation in evaluations[len(built_in) :]:
        evaluation.entry.self_reported = True
    standing = Standing(track="tested", version=1, method="held-out", rows=[])
    fill_standing(standing, section, evaluations, since)
    return standing
