"""`save` and `load`: results as JSON, which is safe to open and will load in later versions."""

import hashlib
import json
import os
import re
from collections.abc import Callable
from contextlib import suppress
from typing import Any, TypeAlias

from bathtub._version import __version__
from bathtub.data import LifeData
from bathtub.errors import DataError
from bathtub.inference.fit import Fit
from bathtub.inference.flexible.estimate import FlexibleEstimate
from bathtub.inference.regression.fit import RegressionFit
from bathtub.models.model import Model
from bathtub.selection.ranking import Ranking
from bathtub.storage import formats
from bathtub.storage.estimate_format import estimate_on
from bathtub.storage.files import FilePath, opening_of, write_text
from bathtub.storage.model_formats import DATA, MODEL, UnknownFamilyError
from bathtub.storage.regression_format import regression_on
from bathtub.storage.repair_format import REPAIR_DATA, REPAIR_KINDS, SavedRepairs
from bathtub.storage.schema import TEXT, WHOLE, Codec, DamageError, field, one_of
from bathtub.storage.size_limits import content_of, require_loadable
from bathtub.storage.stress_format import stress_analysis_on
from bathtub.workflow.result import Analysis
from bathtub.workflow.stress.result import StressAnalysis

Saved: TypeAlias = SavedRepairs | (
    Model | Fit | FlexibleEstimate | Ranking | Analysis | RegressionFit | StressAnalysis
)

_FORMAT, _VERSION = "bathtub", 2
_SIGNATURE, _OPENING = re.compile(rb'"format":\s*"bathtub"'), 200
# Left out of the checksum, so that a change of indentation, line ends or encoding is no damage.
_LAYOUT = bytes([*range(33), *range(127, 256)])
_NUMBERS = re.compile(r"\[\n[-+.,\de\s]+\]")
_ON_DATA: dict[str, tuple[type, Callable[[LifeData], Codec]]] = {
    "fit": (Fit, formats.fit_on),
    "estimate": (FlexibleEstimate, estimate_on),
    "ranking": (Ranking, formats.ranking_on),
    "analysis": (Analysis, formats.analysis_on),
    "regression": (RegressionFit, regression_on),
    "stress_analysis": (StressAnalysis, stress_analysis_on),
}


def save(value: Saved, path: FilePath) -> None:
    """Write a model, an estimate, a `Ranking` or an `Analysis` as JSON, with the data it rests on.

    A file already at `path` is replaced only once the new one is complete, and only if it is a
    saved result too.

    Args:
        value: The result to save.
        path: The file to write.

    Raises:
        DataError: The value is of another kind, or `path` holds something else.
        OSError: The file cannot be written.
    """
    text = saved_text(value, path)
    spare_other_files(path)
    write_text(path, text)


def saved_text(value: Saved, path: FilePath) -> str:
    """What `save` writes. `path` only names it in messages."""
    head = {"format": _FORMAT, "format_version": _VERSION, "bathtub_version": __version__}
    head["sha256"] = ""
    if isinstance(value, Model):
        text = _text(head | {"kind": "model", "model": MODEL.write(value)})
    elif isinstance(
        value, Fit | FlexibleEstimate | Ranking | Analysis | RegressionFit | StressAnalysis
    ):
        kind = next(kind for kind, (cls, _) in _ON_DATA.items() if isinstance(value, cls))
        data = value.recommended.data if isinstance(value, Ranking) else value.data
        body = {"kind": kind, kind: _ON_DATA[kind][1](data).write(value)}
        text = _text(head | body, DATA.write(data))
    elif isinstance(value, SavedRepairs):
        kind = next(kind for kind, (cls, _) in REPAIR_KINDS.items() if isinstance(value, cls))
        body = {"kind": kind, kind: REPAIR_KINDS[kind][1](value.data).write(value)}
        text = _text(head | body, REPAIR_DATA.write(value.data))
    else:
        raise DataError(
            f"A {type(value).__name__} cannot be saved. Give a model, a Fit, a Ranking or an "
            "Analysis, and then the path."
        )
    require_loadable(path, text.encode())
    return text.replace('"sha256": ""', f'"sha256": "{_checksum(text.encode())}"', 1)


def _checksum(content: bytes, own: str = "") -> str:
    bare = content.translate(None, _LAYOUT).replace(own.encode(), b"", 1)
    return hashlib.sha256(bare).hexdigest()


def is_saved(path: FilePath) -> bool:
    """Whether `save` wrote this file, by how it begins."""
    with suppress(OSError, ValueError):
        return looks_saved(opening_of(path, _OPENING))
    return False


def looks_saved(content: bytes) -> bool:
    return bool(_SIGNATURE.search(content[:_OPENING]))


def spare_other_files(path: FilePath) -> None:
    """A slip of the name must not cost the user the data, whose path the library never sees."""
    if opening_of(path) and not is_saved(path):
        raise DataError(f"{path} exists and may hold data. Save under a new name, ending in .json.")


def _text(document: dict[str, Any], data: dict[str, Any] | None = None) -> str:
    """Indented for reading, except that each curve and each column of the data takes one line."""
    text = json.dumps(document, indent=2, allow_nan=False)
    text = _NUMBERS.sub(lambda numbers: "".join(numbers[0].split()), text)
    if data is None:
        return text + "\n"
    compact = json.JSONEncoder(separators=(",", ":"), allow_nan=False).encode
    columns = ",\n".join(f'    "{name}": {compact(column)}' for name, column in data.items())
    return text.removesuffix("\n}") + f',\n  "data": {{\n{columns}\n  }}\n}}\n'


def load(path: FilePath) -> Any:
    """What `save` wrote. No code from the file is run, and nothing is refitted.

    Args:
        path: The file to read.

    Returns:
        The saved value.

    Raises:
        DataError: The file is missing, damaged, too large or of a newer format.
    """
    return loaded(path)


def loaded(path: FilePath, content: bytes | None = None) -> Any:
    """`load`. Given the `content`, it opens nothing, and `path` only names it in messages."""
    try:
        content = _content(path) if content is None else require_loadable(path, content)
        document = _document(path, content)
        version = field(document, "format_version", WHOLE)
        if version > _VERSION:
            raise DataError(
                f"{path} is in format {version}, and this bathtub ({__version__}) reads up to "
                f"format {_VERSION}. Upgrade bathtub to load it."
            )
        if version < 1:
            raise DamageError("should be 1 or more", "format_version")
        if version == 1:
            formats.from_format_1(document)
        kind = field(document, "kind", one_of("model", *_ON_DATA, *REPAIR_KINDS))
        codec = MODEL
        for kinds, data in ((_ON_DATA, DATA), (REPAIR_KINDS, REPAIR_DATA)):
            if kind in kinds:
                codec = kinds[kind][1](field(document, "data", data))
        value = field(document, kind, codec)
        own = field(document, "sha256", TEXT) if "sha256" in document else None
        if own is not None and own != _checksum(content, own):
            raise DataError(
                f"{path} is damaged: it has changed since it was saved. Restore it from a copy, "
                'or if you edited it on purpose, delete its "sha256" line.'
            )
        return value
    except DamageError as error:
        raise _damaged(path, f"{'.'.join(error.path)} {error.problem}") from None
    except MemoryError:
        raise DataError(f"There is not enough memory to load {path}. Free some.") from None
    except RecursionError:
        raise _damaged(path, "it is nested too deeply") from None
    except UnknownFamilyError as error:
        raise DataError(
            f"{path} uses the family {str(error)!r}, which is not known here. If it is your own, "
            "define it and call bathtub.register before loading; otherwise upgrade bathtub."
        ) from None


def _content(path: FilePath) -> bytes:
    if not isinstance(path, str | os.PathLike):
        raise DataError(f"Expected the path of a saved file, not {type(path).__name__}.")
    try:
        return content_of(path)
    except OSError as error:
        raise DataError(f"{path} cannot be read: {error.strerror}. Check the path.") from None


def _document(path: FilePath, content: bytes) -> dict[str, Any]:
    foreign = DataError(
        f"{path} is not a file saved by bathtub. Write one with --save or bathtub.save; what "
        "--json prints cannot be loaded, and life data are opened with bathtub.read."
    )
    try:
        document = json.loads(content)
    except ValueError as error:
        if content.strip() and not looks_saved(content):
            raise foreign from None
        raise _damaged(path, f"it is cut short or is not valid JSON ({error})") from None
    if not isinstance(document, dict) or document.get("format") != _FORMAT:
        raise foreign
    return document


def _damaged(path: FilePath, problem: str) -> DataError:
    return DataError(f"{path} is damaged: {problem}. Restore it from a copy, or save it again.")
