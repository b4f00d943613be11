"""A Matplotlib drawing as Plotly's JSON, so that the app shows the very plots of the reports.

Places are given as shares of the axes, from 0 to 1. Any scale, probability paper too, then comes
out the same, and the values under the pointer are worded by the axes' own formatters.
"""

from collections.abc import Callable, Iterator
from html import escape
from typing import Any

import numpy as np
from matplotlib import dates
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.collections import Collection, LineCollection, PathCollection, PolyCollection
from matplotlib.colors import to_rgba
from matplotlib.lines import Line2D
from matplotlib.patches import Patch, Rectangle, StepPatch
from matplotlib.path import Path
from matplotlib.text import Text
from matplotlib.transforms import Transform

from bathtub.numerics.arrays import Floats

Json = dict[str, Any]

_PIXELS_PER_POINT = 4 / 3
_SYMBOLS = {"s": "square", "^": "triangle-up", "v": "triangle-down", "<": "triangle-left"}
_SYMBOLS |= {"D": "diamond", "|": "line-ns-open", "x": "x-thin-open", "+": "cross-thin-open"}
_NO_STYLE = ("None", "none", "", " ", None)


def chart(ax: Axes) -> Json:
    """`data` and `layout` for Plotly. Every text in them is escaped."""
    axes = {"xaxis": _axis(ax, ax.xaxis), "yaxis": _axis(ax, ax.yaxis)}
    handles, labels = ax.get_legend_handles_labels()
    # Error bars and bars are containers, whose first artist stands for them.
    firsts = (each[0] if isinstance(each, tuple) else each for each in handles)
    legend = {id(each): item for each, item in zip(firsts, enumerate(labels), strict=True)}
    traces = []
    for artist in sorted([*ax.patches, *ax.collections, *ax.lines], key=Artist.get_zorder):
        rank, name = legend.get(id(artist), (0, ""))
        if artist.get_visible() and (trace := _trace(ax, artist, name.strip())):
            traces.append(
                trace | {"name": _text(name), "showlegend": bool(name), "legendrank": rank}
            )
    return {"data": traces, "layout": axes | {"annotations": list(_annotations(ax))}}


def _text(text: str) -> str:
    return escape(text, quote=False).replace("\n", "<br>")


def _colour(colour: Any, alpha: float | None = None) -> str:
    *parts, opacity = to_rgba(colour, alpha)
    return f"rgba({','.join(str(round(255 * part)) for part in parts)},{opacity:.3g})"


def _placed(ax: Axes, points: Any, transform: Transform) -> Floats:
    with np.errstate(all="ignore"):
        points = np.ma.filled(np.ma.asarray(points, dtype=float), np.nan).reshape(-1, 2)
        return ax.transAxes.inverted().transform(transform.transform(points))


def _ticks(ax: Axes, axis: Axis) -> tuple[list[float], list[str]]:
    index = int(axis.axis_name == "y")  # type: ignore[attr-defined]
    values = list(axis.get_majorticklocs())
    points = np.tile([ax.get_xlim()[1], ax.get_ylim()[1]], (len(values), 1))
    points[:, index] = values
    labels = axis.get_major_formatter().format_ticks(values)
    return _placed(ax, points, ax.transData)[:, index].tolist(), list(map(_text, labels))


def _axis(ax: Axes, axis: Axis) -> Json:
    places, labels = _ticks(ax, axis)
    # Such as the year, for ticks that are months.
    title = f"{axis.get_label_text()} {axis.get_major_formatter().get_offset()}".strip()
    return {"title": {"text": _text(title)}, "tickvals": places, "ticktext": labels}


def _annotations(ax: Axes) -> Iterator[Json]:
    def note(x: float, y: float, label: str, like: Text, **anchors: str) -> Json:
        font = {"color": _colour(like.get_color()), "size": 12}
        place = {"x": x, "y": y, "xref": "paper", "yref": "paper", "showarrow": False}
        return place | {"text": label, "font": font} | anchors

    for text in ax.texts:
        x, y = _placed(ax, getattr(text, "xy", text.get_position()), _transform_of(ax, text))[0]
        yield note(x, y, _text(text.get_text()), text, xanchor=text.get_horizontalalignment())
    if title := ax.get_title("left") or ax.get_title():
        yield note(0, 1, _text(title), ax.title, xanchor="left", yanchor="bottom")
    for top in ax.child_axes:
        labelled = zip(*_ticks(ax, top.xaxis), top.get_xticklabels(), strict=True)
        for x, label, like in labelled:
            yield note(x, 1, label, like, xanchor="center", yanchor="bottom")


def _transform_of(ax: Axes, text: Text) -> Transform:
    """An annotation is set at the point that it annotates."""
    coordinates = getattr(text, "xycoords", text.get_transform())
    if isinstance(coordinates, Transform):
        return coordinates
    return ax.transData if coordinates == "data" else ax.transAxes


def _trace(ax: Axes, artist: Artist, name: str) -> Json | None:
    if isinstance(artist, Line2D):
        return _line(ax, artist, name)
    if isinstance(artist, PathCollection) and len(artist.get_facecolor()):
        points = _placed(ax, artist.get_offsets(), artist.get_offset_transform())
        marker = {"color": _colour(artist.get_facecolor()[0]), "size": 6}
        return _xy(points) | _values(ax, points, name) | {"mode": "markers", "marker": marker}
    if isinstance(artist, Patch):
        points = _outline(ax, [artist.get_path()], artist.get_transform())
        trace = _shape(artist, points, artist.get_facecolor(), artist.get_edgecolor())
        is_bar = isinstance(artist, Rectangle) and any(artist in each for each in ax.containers)
        if is_bar:
            value = _values(ax, points[2:4].mean(axis=0, keepdims=True), name)["text"][0]
            trace |= {"hoveron": "fills", "hoverinfo": "text", "text": value}
        if isinstance(artist, StepPatch):
            trace |= _values(ax, points, _edge(name, "fill" in trace)) | {"hoveron": "points"}
        return trace
    if isinstance(artist, Collection) and artist.get_paths():
        points = _outline(ax, list(artist.get_paths()), artist.get_transform())
        face, edge = ([*c, "none"][0] for c in (artist.get_facecolor(), artist.get_edgecolor()))
        trace = _shape(artist, points, face, edge)
        if isinstance(artist, PolyCollection | LineCollection):
            trace |= _values(ax, points, _edge(name, "fill" in trace)) | {"hoveron": "points"}
        return trace
    return None


def _edge(name: str, is_area: bool) -> str:
    return f"{name}, at its edge" if name and is_area else name


def _line(ax: Axes, line: Line2D, name: str) -> Json:
    points = _placed(ax, line.get_path().vertices, line.get_transform())
    colour, marker = _colour(line.get_color(), line.get_alpha()), line.get_marker()
    parts = {"lines": line.get_linestyle(), "markers": marker}
    dash = "solid" if line.get_linestyle() == "-" else "6px,4px"
    # A line across the whole plot has no points of its own to tell.
    hover = _values(ax, points, name) if line.get_transform() == ax.transData else {}
    return (
        {"hoverinfo": "skip"}
        | _xy(points)
        | hover
        | {
            "mode": "+".join(part for part, style in parts.items() if style not in _NO_STYLE)
            or "none",
            "line": {"color": colour, "width": _width(line), "dash": dash},
            "marker": {
                "color": colour,
                "size": _PIXELS_PER_POINT * line.get_markersize() + 1,
                "symbol": _SYMBOLS.get(str(marker), "circle")
                + "-open" * (line.get_markerfacecolor() in ("none", "white")),
            },
            "cliponaxis": line.get_clip_on(),
        }
    )


def _outline(ax: Axes, paths: list[Path], transform: Transform) -> Floats:
    """The paths' points, with a gap after each path."""
    parts = []
    for path in paths:
        points = np.array(path.vertices, dtype=float)
        if path.codes is not None:
            points[np.asarray(path.codes) == Path.CLOSEPOLY] = points[:1]
        parts += [points, np.full((1, 2), np.nan)]
    return _placed(ax, np.concatenate(parts[:-1]), transform)


def _shape(artist: Patch | Collection, points: Floats, face: Any, edge: Any) -> Json:
    line = {"color": _colour(edge), "width": _width(artist)}
    trace = _xy(points) | {"mode": "lines", "line": line, "hoverinfo": "skip"}
    if artist.get_hatch():
        trace["fillpattern"] = {"shape": "/", "fgcolor": _colour(edge), "size": 7, "solidity": 0.15}
    if artist.get_hatch() or to_rgba(face)[3]:
        trace |= {"fill": "toself", "fillcolor": _colour(face)}
    return trace


def _width(artist: Line2D | Patch | Collection) -> float:
    return _PIXELS_PER_POINT * float(np.max(artist.get_linewidth(), initial=0))


def _xy(points: Floats) -> Json:
    # Far outside the view, a browser would lose the line's direction to rounding.
    columns = np.clip(points, -1e3, 1e3).round(5).T.tolist()
    x, y = ([None if value != value else value for value in column] for column in columns)
    return {"x": x, "y": y}


def _values(ax: Axes, points: Floats, name: str) -> Json:
    """What the pointer shows at each point. Those out of view may be clipped, so have none."""
    seen = (np.abs(points - 0.5) <= 0.501).all(axis=1)
    values = ax.transData.inverted().transform(ax.transAxes.transform(points[seen]))
    # The way there and back leaves a zero as a speck.
    for column, limits in zip(values.T, (ax.get_xlim(), ax.get_ylim()), strict=True):
        column[np.abs(column) < 1e-12 * np.ptp(limits) * (min(limits) <= 0)] = 0
    x_text, y_text = _reader(ax.xaxis), _reader(ax.yaxis)
    heading, texts = f"<b>{_text(name)}</b><br>" * bool(name), [""] * len(points)
    for index, (x, y) in zip(np.flatnonzero(seen), values.tolist(), strict=True):
        texts[index] = f"{heading}{x_text(x)}<br>{y_text(y)}"
    return {"text": texts, "hoverinfo": "text"}


def _reader(axis: Axis) -> Callable[[float], str]:
    name, formatter = axis.get_label_text(), axis.get_major_formatter()
    if isinstance(formatter, dates.ConciseDateFormatter):
        return lambda value: f"{dates.num2date(value):%Y-%m-%d}"  # type: ignore[no-untyped-call]
    prefix = _text(f"{name}: ") * bool(name)
    # An axis of names knows only its exact ticks.
    return lambda value: prefix + _text(formatter(float(f"{value:.12g}"), None))
