"""The table of groups as a file."""

import re
from pathlib import Path
from typing import TYPE_CHECKING

from bathtub._version import __version__
from bathtub.errors import DataError
from bathtub.messages.text import printable
from bathtub.storage import files, strict_json
from bathtub.workflow.groups.fits import GroupFits
from bathtub.workflow.groups.result import GroupAnalysis
from bathtub.workflow.groups.table import document

if TYPE_CHECKING:
    import polars

_SUFFIXES = (".csv", ".parquet", ".json")

# What makes a spreadsheet run a cell. Some look past blanks, and some take full-width signs.
_FORMULA = re.compile(r"\s*[=+\-@＝＋－＠]|[\t\r\n]")


def write_table(groups: GroupAnalysis | GroupFits, path: files.FilePath) -> None:
    """Write `groups.to_frame()`, whole or not at all, as the name says: .csv, .parquet or .json.

    In a CSV file, text that a spreadsheet would take for a formula gets an apostrophe in front,
    and control characters are spelt out.

    Args:
        groups: The result of `analyze_groups` or `fit_groups`.
        path: The file to write.

    Raises:
        DataError: The value is of another kind, or `path` holds something else.
        OSError: The file cannot be written.
    """
    if not isinstance(groups, GroupAnalysis | GroupFits):
        raise DataError(
            f"A table needs the result of analyze_groups or fit_groups, not "
            f"{type(groups).__name__}."
        )
    suffix = table_format(path)
    if suffix == ".json":
        whole = isinstance(groups, GroupAnalysis) and document(groups)
        body = whole or {"groups": groups.to_frame().to_dicts()}
        files.write_text(path, strict_json.dumps({"bathtub_version": __version__, **body}) + "\n")
    elif suffix == ".csv":
        write_csv(groups.to_frame(), path)
    else:
        with files.replacing(path) as stream:
            groups.to_frame().write_parquet(stream)


def write_csv(frame: "polars.DataFrame", path: files.FilePath) -> None:
    """Write a table whose text can act on neither a spreadsheet nor a terminal."""
    import polars

    def harmless(text: str) -> str:
        return "'" * bool(_FORMULA.match(text)) + printable(text, lines=False)

    texts = [column for column in frame.get_columns() if column.dtype == polars.String]
    safe = frame.with_columns(
        column.replace({text: harmless(text) for text in column.drop_nulls().unique()})
        for column in texts
    )
    csv = safe.rename(harmless).write_csv()
    # Excel reads UTF-8 only after a byte-order mark, which other readers can do without.
    files.write_text(path, csv if csv.isascii() else "\ufeff" + csv)


def table_format(path: files.FilePath) -> str:
    """The suffix of a file that `write_table` may write, or an error."""
    target = Path(path).expanduser()
    if (suffix := target.suffix.lower()) not in _SUFFIXES:
        raise DataError(
            f"The name {target.name} does not say what kind of table to write. "
            "End it in .csv, .parquet or .json."
        )
    if files.opening_of(target) and not _is_our_table(target, suffix):
        raise DataError(
            f"{target} exists and is not a table of groups, so it may hold data. "
            "Choose another name."
        )
    return suffix


def _is_our_table(target: Path, suffix: str) -> bool:
    """Life data come in these very formats, and a slip of the name must not cost them."""
    import polars

    if suffix == ".parquet":
        try:
            opening = ",".join(polars.read_parquet_schema(target.read_bytes())).encode()
        except polars.exceptions.PolarsError:
            return False
    else:
        opening = files.opening_of(target).removeprefix("\ufeff".encode())
    ours = (b"group,n_units,n_failures,oldest_age,", b"group,n_units,n_failures,status,loglik")
    return opening.startswith((*ours, b'{\n  "bathtub_version"'))
