"""Values from a separate, plain implementation on the same data."""

import numpy as np
import pytest

from sdfbench import Sample
from sdfbench.scoring.point_estimate import estimate
from sdfbench_models.consumption import Ccapm, Crra, ScaledCcapm
from sdfbench_models.factors import (
    Q4,
    Q5,
    Capm,
    Constant,
    FamaFrench3,
    FamaFrench5,
    FamaFrench6,
    Intermediary,
)
from tests.boards import board_of, by_name

MODELS = [Constant(), Capm(), FamaFrench3(), Ccapm(), ScaledCcapm()]


def distances(sample):
    rows = [estimate(model, sample).row for model in MODELS]
    return np.array([[row.hj for row in rows], [row.hj_plus for row in rows]])


def test_distances_on_the_embedded_data(quarterly):
    sample = Sample(quarterly, "size-value")
    assert len(sample) == 257
    expected = [[0.485, 0.422, 0.313, 0.378, 0.353], [0.492, 0.430, 0.325, 0.736, 0.741]]
    assert distances(sample) == pytest.approx(np.array(expected), abs=0.002)
    assert estimate(Crra(), sample).row.hj == pytest.approx(0.436, abs=0.002)


@pytest.mark.parametrize(
    ("assets", "expected"),
    [
        ("six", [[0.350, 0.345, 0.243, 0.301, 0.281], [0.350, 0.345, 0.243, 0.450, 0.454]]),
        ("six-bill", [[0.484, 0.426, 0.270, 0.366, 0.290], [0.489, 0.431, 0.277, 0.791, 0.615]]),
    ],
)
def test_distances_in_chen_and_ludvigsons_window(quarterly_full, assets, expected):
    sample = Sample(quarterly_full, assets, "1952Q4", "2001Q4")
    assert distances(sample) == pytest.approx(np.array(expected), abs=0.002)


@pytest.mark.parametrize(
    ("conditional", "expected"), [(False, [0.344, 0.383, 0.467]), (True, [0.452, 0.570, 0.569])]
)
def test_aic_distances_of_chen_favilukis_and_ludvigsons_table_3(
    quarterly_full, conditional, expected
):
    sample = Sample(quarterly_full, "six-bill", "1952Q3", "2005Q1", conditional=conditional)
    models = [FamaFrench3(nonnegative=True), ScaledCcapm(nonnegative=True), Crra()]
    ours = [estimate(model, sample).row.hj_aic for model in models]
    assert ours == pytest.approx(expected, abs=0.005)


@pytest.mark.slow
def test_reality_checks_and_placebos_on_the_embedded_data(quarterly):
    rows = by_name(board_of(Sample(quarterly), [*MODELS, Crra()], draws=4000))
    for name, expected in {
        "constant": (0.11, 0.11),
        "capm": (0.25, 0.25),
        "ff3": (0.92, 1),
    }.items():
        assert (rows[name].p_white, rows[name].p_hansen) == pytest.approx(expected, abs=0.03)
    assert rows["ff3"].p_placebo == pytest.approx(0.12, abs=0.015)
    assert rows["scaled-ccapm"].p_placebo == pytest.approx(0.20, abs=0.015)


def test_distances_on_the_fifty_anomalies(anomalies_full):
    sample = Sample(anomalies_full, "anomalies", "1973-11", "2017-12")
    models = [*MODELS[:3], FamaFrench5(), FamaFrench6(), Q4(), Q5()]
    expected = [0.9134, 0.9132, 0.9048, 0.8802, 0.8697, 0.8660, 0.7282]
    assert [estimate(m, sample).row.hj for m in models] == pytest.approx(expected, abs=0.002)


def test_distances_on_the_bonds(asset_classes):
    sample = Sample(asset_classes, "bonds", "1975-01", "2011-12")
    ours = [estimate(model, sample).row.hj for model in (Constant(), Capm(), Intermediary())]
    assert ours == pytest.approx([0.5579, 0.5122, 0.5094], abs=0.002)
