"""The HTML report of an analysis: one file, with no script and no use of the network."""

from pathlib import Path

from bathtub.analysis import files
from bathtub.analysis.groups.result import GroupAnalysis
from bathtub.analysis.result import Analysis
from bathtub.data import LifeData
from bathtub.errors import DataError

_DOCTYPE = b"<!doctype html"


def report_html(
    analysis: Analysis | GroupAnalysis, *, title: str | None = None, checksum: str | None = None
) -> str:
    """The report as a string.

    `title` heads the page: usually the name of the file or the product. `checksum` is the SHA-256
    of the input file, in hexadecimal; without it the report gives that of the data's rows.
    """
    if isinstance(analysis, GroupAnalysis):
        from bathtub.reporting.groups.report import group_page

        return group_page(analysis, title, provenance(analysis.data, checksum))
    if not isinstance(analysis, Analysis):
        raise DataError(
            f"A report needs an Analysis, not {type(analysis).__name__}. "
            "Make one with bathtub.analyze(data) or bathtub.analyze_groups(data)."
        )
    # Imported here, as they bring in Jinja and Matplotlib.
    from bathtub.reporting import report_content
    from bathtub.reporting.pages import page

    return page(
        "report.html",
        title=title or "Failure rate and life",
        **provenance(analysis.data, checksum),
        **report_content.content(analysis),
    )


def write_report(
    analysis: Analysis | GroupAnalysis,
    path: files.FilePath,
    *,
    title: str | None = None,
    checksum: str | None = None,
) -> None:
    """Write `report_html` to `path`, whole or not at all. It replaces no file but a web page."""
    require_page_or_nothing(path)
    files.write_text(path, report_html(analysis, title=title, checksum=checksum))


def require_page_or_nothing(path: files.FilePath) -> None:
    """A slip of the name must not cost the user the data, whose path the library never sees."""
    target = Path(path).expanduser()
    if target.suffix.lower() in (".html", ".htm") or not target.is_file():
        return
    with target.open("rb") as stream:
        opening = stream.read(len(_DOCTYPE)).lower()
    if opening not in (b"", _DOCTYPE):
        raise DataError(f"{target} exists and is not a web page. Choose a name that ends in .html.")


def provenance(data: LifeData, checksum: str | None) -> dict[str, str]:
    """The checksum to print, and what it was taken of."""
    of_rows = data._checksum
    if checksum in (None, of_rows):
        return {"checksum": of_rows, "checksum_of": "the data's rows"}
    return {"checksum": str(checksum), "checksum_of": "the input"}
