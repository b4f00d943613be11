"""Write a file whole or not at all."""

import errno
import os
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO, TypeAlias

FilePath: TypeAlias = str | os.PathLike[str]


@contextmanager
def replacing(path: FilePath) -> Iterator[IO[bytes]]:
    """A stream that becomes the file at `path` only if the block ends without an error."""
    named = Path(path).expanduser()
    if named.exists() and not named.is_file():
        # A pipe or a device cannot be swapped for another, and a folder is refused by `open`.
        with named.open("wb") as stream:
            yield stream
        return
    target = Path(os.path.realpath(named))
    if target.exists() and not os.access(target, os.W_OK):
        raise PermissionError(errno.EACCES, os.strerror(errno.EACCES), str(named))
    draft = target.with_name(f".bathtub-{os.urandom(6).hex()}.tmp")
    try:
        with draft.open("xb") as stream:
            if target.exists():
                shutil.copymode(target, draft)
            yield stream
            stream.flush()
            os.fsync(stream.fileno())
        draft.replace(target)
    except OSError as error:
        if error.errno and error.filename in (None, str(draft)):
            raise OSError(error.errno, error.strerror, str(named)) from None
        raise
    finally:
        if draft.exists():
            draft.unlink()


def write_text(path: FilePath, text: str) -> None:
    """Write UTF-8 text atomically."""
    with replacing(path) as stream:
        stream.write(text.encode("utf-8", "replace"))


def opening_of(path: FilePath, size: int = 200) -> bytes:
    """The first bytes of a regular file, else none. A pipe is left unread."""
    target = Path(path).expanduser()
    if not target.is_file():
        return b""
    with target.open("rb") as stream:
        return stream.read(size)
