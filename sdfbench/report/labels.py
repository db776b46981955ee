"""Name a chart's points, so that no name covers another name or a point."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.font_manager import FontProperties
from matplotlib.textpath import text_to_path

from sdfbench.arrays import Array

SIZE = 7.5
# Lengths are in points. A name is tried at each gap from its point, in each direction.
_GAPS = np.array([4.0, 10, 17, 26, 37, 50, 66, 85, 110, 140])
_ANGLES = np.radians(np.arange(0, 360, 15))
_MARKER, _ALONG_A_LINE = 3.5, 150
# What a place costs, besides its gap, for each thing that it covers or that its line crosses.
_COVERING, _CROSSING, _AMBIGUOUS = 1000, 25, 9


class Label(NamedTuple):
    text: str
    x: float
    y: float


def name_points(axes: Axes, labels: Sequence[Label], points: Array, colour: str) -> None:
    """Write every label near its point, with a line to it unless no other point is as near.

    `points` (N, 2) are all those drawn, in data units. The axes must have been laid out.
    """
    scale = 72 / axes.figure.dpi
    dots = axes.transData.transform(points) * scale
    anchors = axes.transData.transform([label[1:] for label in labels]) * scale
    frame = np.array(axes.get_window_extent().extents) * scale
    boxes = np.hstack([dots - _MARKER, dots + _MARKER])
    lines = _along_lines(axes) * scale
    crowding = (np.linalg.norm(anchors[:, None] - dots, axis=2) < 25).sum(axis=1)
    # Lone points take the places beside them first, and crowded ones then reach farther.
    for i in np.argsort(crowding, kind="stable").tolist():
        label, anchor = labels[i], anchors[i]
        gaps, places = _places(anchor, _half_size(label.text))
        ends = np.clip(anchor, places[:, :2], places[:, 2:])
        paths = anchor + np.linspace(0.15, 0.95, 9)[:, None, None] * (ends - anchor)
        others = dots[np.linalg.norm(dots - anchor, axis=1) > 0]
        beside_another = _distance(places, others) < 2 * _GAPS[0] + 2
        joined = (gaps > _GAPS[0]) | beside_another
        outside = (places[:, :2] < frame[:2]).any(axis=1) | (places[:, 2:] > frame[2:]).any(axis=1)
        foreign = boxes[_distance(boxes, anchor[None]) > 0]
        crossed = sum(_overlaps(np.hstack([path, path]), foreign) > 0 for path in paths)
        crossed = crossed + 3 * (_overlaps(places, np.hstack([lines, lines])) > 0)
        cost = gaps + _AMBIGUOUS * joined + _CROSSING * (crossed + 2 * beside_another)
        best = int(np.argmin(cost + _COVERING * (_overlaps(places, boxes) + outside)))
        boxes = np.vstack([boxes, places[best]])
        centre = (places[best, :2] + places[best, 2:]) / 2
        offset = tuple(centre - anchor)
        text = axes.annotate(
            label.text, label[1:], offset, textcoords="offset points", annotation_clip=False
        )
        text.set(size=SIZE, color=colour, ha="center", va="center", in_layout=False)
        if joined[best]:
            lines = np.vstack([lines, paths[:, best]])
            ends_in_data = axes.transData.inverted().transform(
                np.array([anchor, ends[best]]) / scale
            )
            axes.plot(*ends_in_data.T, color=colour, lw=0.5, zorder=1.9, scalex=False, scaley=False)


def _along_lines(axes: Axes) -> Array:
    """Return pixels, (N, 2), along the lines that are drawn, for names to keep clear of."""
    pixels = [np.empty((0, 2))]
    for line in axes.lines:
        if line.get_linestyle() != "None" and np.size(line.get_xydata()):
            vertices = axes.transData.transform(line.get_xydata())
            steps = np.arange(len(vertices))
            at = np.linspace(0, steps[-1], _ALONG_A_LINE)
            pixels.append(np.column_stack([np.interp(at, steps, xy) for xy in vertices.T]))
    every = np.vstack(pixels)
    return np.asarray(every[np.isfinite(every).all(axis=1)])


def _half_size(text: str) -> Array:
    width, _, _ = text_to_path.get_text_width_height_descent(text, FontProperties(size=SIZE), False)
    return np.array([width / 2 + 1, SIZE / 2 + 0.7])


def _places(anchor: Array, half: Array) -> tuple[Array, Array]:
    """Return each candidate's gap, and its box as (left, bottom, right, top)."""
    directions = np.column_stack([np.cos(_ANGLES), np.sin(_ANGLES)])
    sides = np.clip(1.5 * directions, -1, 1)
    centres = (anchor + _GAPS[:, None, None] * directions + sides * half).reshape(-1, 2)
    return np.repeat(_GAPS, len(_ANGLES)), np.hstack([centres - half, centres + half])


def _overlaps(boxes: Array, others: Array) -> Array:
    """Count the `others` that each box overlaps."""
    apart = (boxes[:, None, :2] >= others[:, 2:]) | (boxes[:, None, 2:] <= others[:, :2])
    return np.asarray((~apart.any(axis=2)).sum(axis=1), dtype=float)


def _distance(boxes: Array, dots: Array) -> Array:
    """Return the distance from each box to the nearest dot."""
    nearest = np.clip(dots, boxes[:, None, :2], boxes[:, None, 2:])
    return np.asarray(np.linalg.norm(nearest - dots, axis=2).min(axis=1, initial=np.inf))
