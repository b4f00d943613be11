"""How large a saved result may be. Parsed, JSON takes up to 35 times its size."""

from pathlib import Path

from bathtub.errors import DataError
from bathtub.reading.limits import JSON_BYTES
from bathtub.storage.files import FilePath

VALUES = 50 * 10**6
LISTS = 2 * 10**6
_BLOCK = 1 << 24


def content_of(path: FilePath) -> bytes:
    """The bytes of a file that is small enough to load."""
    target, content = Path(path).expanduser(), bytearray()
    _require(path, target.stat().st_size, JSON_BYTES, "bytes")
    with target.open("rb") as stream:
        # A pipe or a device does not tell its size.
        while block := stream.read(_BLOCK):
            content += block
            _require(path, len(content), JSON_BYTES, "bytes")
    return require_loadable(path, bytes(content))


def require_loadable(path: FilePath, content: bytes) -> bytes:
    _require(path, len(content), JSON_BYTES, "bytes")
    _require(path, content.count(b","), VALUES, "values")
    _require(path, content.count(b"[") + content.count(b"{"), LISTS, "lists and objects")
    return content


def _require(path: FilePath, amount: int, limit: int, what: str) -> None:
    if amount > limit:
        raise DataError(
            f"{path} is past the limit of {limit:,} {what} in a saved result. Save the model "
            "alone, or round the ages so that equal rows merge."
        )
