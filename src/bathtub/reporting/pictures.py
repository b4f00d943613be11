"""Turn a drawing into a file's bytes or a page's picture, whatever the user's own settings."""

import base64
import io
import threading
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from typing import Any

from matplotlib import style
from matplotlib.axes import Axes
from matplotlib.figure import Figure

Drawing = Callable[[Axes], object]
Inches = tuple[float, float]

# SMALL is legible as it is on a phone, and in half of a laptop's page.
SMALL: Inches = (4.3, 3.5)
WIDE: Inches = (9.0, 4.1)

_INK = "#2b323b"
_PIXELS_PER_INCH = 96
_STYLE = {
    "font.size": 10,
    "text.color": _INK,
    "axes.labelcolor": _INK,
    "xtick.labelcolor": _INK,
    "ytick.labelcolor": _INK,
    # Text stays text, so that a viewer can find the letters that Matplotlib's font lacks.
    "svg.fonttype": "none",
    "svg.hashsalt": "bathtub",
    "pdf.fonttype": 42,
}
# Without dates, the same input gives the same bytes.
_METADATA: dict[str, dict[str, Any]] = {
    "png": {},
    "svg": {"Date": None, "Creator": None, "Format": None, "Type": None},
    "pdf": {"CreationDate": None},
}
_PAGE_FONT = b"text{font-family:-apple-system,'Segoe UI',Roboto,Arial,sans-serif!important}"
# Matplotlib's settings are global, so they are borrowed by one thread at a time.
_SETTINGS = threading.Lock()


@dataclass(frozen=True)
class Picture:
    """An image as a `data:` address, with its size in pixels and perhaps a twin for phones."""

    address: str
    width: int
    height: int
    narrow: "Picture | None" = None


Maker = Callable[[Drawing, Inches], Picture]
_MAKER: ContextVar[Maker | None] = ContextVar("maker", default=None)


@contextmanager
def pictures_by(maker: Maker) -> Iterator[None]:
    """Within the block a page gets its pictures from `maker`, which may make them interactive."""
    token = _MAKER.set(maker)
    try:
        yield
    finally:
        _MAKER.reset(token)


@contextmanager
def drawn(draw: Drawing, size: Inches, *, own_letters: bool = False) -> Iterator[Figure]:
    """The drawing on a figure of its own, in our style until the block ends.

    A letter that the font lacks is worth a warning only if the picture draws its `own_letters`.
    """
    with _SETTINGS, style.context(["default", _STYLE]), warnings.catch_warnings():
        if not own_letters:
            warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not")
        figure = Figure(figsize=size, layout="constrained")
        draw(figure.add_subplot())
        yield figure


def rendered(draw: Drawing, kind: str, size: Inches, *, dpi: int = 150) -> bytes:
    """The bytes of a "png", "svg" or "pdf" file. No window or backend is involved."""
    stream = io.BytesIO()
    with drawn(draw, size, own_letters=kind != "svg") as figure:
        figure.savefig(stream, format=kind, dpi=dpi, metadata=_METADATA[kind])
    return stream.getvalue()


def picture(draw: Drawing, size: Inches = SMALL) -> Picture:
    """A drawing for a page. One too wide for a phone is drawn a second time, narrower."""
    if maker := _MAKER.get():
        return maker(draw, size)
    svg = rendered(draw, "svg", size)
    svg = svg[svg.index(b"<svg") :].replace(b"</style>", _PAGE_FONT + b"</style>", 1)
    return Picture(
        "data:image/svg+xml;base64," + base64.b64encode(svg).decode(),
        round(size[0] * _PIXELS_PER_INCH),
        round(size[1] * _PIXELS_PER_INCH),
        picture(draw, (SMALL[0], size[1])) if size[0] > SMALL[0] else None,
    )
