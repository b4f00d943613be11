"""A drawing as the PNG, SVG or PDF file that an option names."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

from bathtub.cli import output
from bathtub.errors import DataError

_FORMATS = (".png", ".svg", ".pdf")
_INCHES = 7.0, 5.2


def check_picture_names(*paths: Path | None) -> None:
    for path in filter(None, paths):
        if path.suffix.lower() not in _FORMATS:
            raise DataError(f"The format of {path} is not known. End it in .png, .svg or .pdf.")


def write_picture(path: Path, draw: Callable[[Any], object]) -> None:
    from bathtub.reporting.pictures import rendered
    from bathtub.storage import files

    with output.progress("Drawing"):
        content = rendered(draw, path.suffix.lower()[1:], _INCHES)
    with files.replacing(path) as stream:
        stream.write(content)
