"""Charts can be read: no name, line or value hides another."""

from itertools import combinations

import numpy as np
import pytest
from matplotlib.text import Text

from sdfbench.exhibits import Chart, trace
from sdfbench.report.charts import against_the_diagonal
from sdfbench.report.figures import to_figure
from sdfbench_models.habit.exhibits import _profile_chart


def scatter(x, y):
    traces, _ = against_the_diagonal(x, y, [f"asset {i}" for i in range(len(x))])
    figure = to_figure(Chart("", "x", "y", traces))
    figure.draw_without_rendering()
    return figure.axes[0]


@pytest.mark.parametrize("spread", [1, 0.15])
def test_every_point_is_named_and_no_name_covers_a_point_or_another_name(spread):
    rng = np.random.default_rng(0)
    x, y = spread * rng.normal(size=25), rng.normal(size=25)
    axes = scatter(x, y)
    assert sorted(text.get_text() for text in axes.texts) == sorted(f"asset {i}" for i in range(25))
    boxes = [Text.get_window_extent(text).padded(-1) for text in axes.texts]
    assert not any(first.overlaps(second) for first, second in combinations(boxes, 2))
    points = axes.transData.transform(np.column_stack([x, y]))
    assert not any(box.count_contains(points) for box in boxes)


def test_a_lone_point_has_its_name_beside_it_without_a_line():
    axes = scatter(np.array([0.0, 1, 2]), np.array([1.0, 2, 0]))
    assert len(axes.lines) == 2


def test_a_line_that_lies_on_another_is_dashed():
    x = np.arange(50)
    traces = [trace("a", x, np.sin(x)), trace("b", x, np.sin(x)), trace("c", x, np.cos(x))]
    lines = to_figure(Chart("", "x", "y", traces)).axes[0].lines
    assert [line.is_dashed() for line in lines] == [False, True, False]


def test_a_series_in_other_units_has_an_axis_of_its_own():
    traces = [trace("a", [0, 1], [100, 200]), trace("b", [0, 1], [1, 2], panel="Growth, %")]
    top, bottom = to_figure(Chart("", "x", "Level", traces)).axes
    assert (top.get_ylabel(), bottom.get_ylabel()) == ("Level", "Growth, %")
    assert bottom.get_ylim()[1] < 3 < top.get_ylim()[0]


def test_huge_distances_do_not_flatten_the_habits_profile():
    curvatures = np.geomspace(0.1, 100, 57)
    chart = _profile_chart(curvatures, 0.45 + np.exp(curvatures / 5) * 1e-2)
    low, high = to_figure(chart).axes[0].get_ylim()
    assert 0.3 < low < 0.46 < high < 1.5
    assert "they reach 4.85e+06" in chart.note
