"""The HTML report of an analysis: one file, with no script and no use of the network."""

from pathlib import Path

from bathtub.data import LifeData
from bathtub.data.life_data import checksum_of
from bathtub.errors import DataError
from bathtub.reporting import workbook
from bathtub.storage import files
from bathtub.workflow.groups.result import GroupAnalysis
from bathtub.workflow.repairs.result import RepairAnalysis
from bathtub.workflow.result import Analysis
from bathtub.workflow.single_fit.life_table import LifeTable, table_cells, table_remarks
from bathtub.workflow.stress.result import StressAnalysis

_DOCTYPE = b"<!doctype html"
_OTHER_FORMATS = (".pdf", ".doc", ".docx", ".odt", ".pptx", ".png", ".jpg", ".svg")


def report_html(
    analysis: Analysis | GroupAnalysis | RepairAnalysis | StressAnalysis,
    *,
    title: str | None = None,
    checksum: str | None = None,
    table: LifeTable | None = None,
) -> str:
    """The report as a string.

    Args:
        analysis: The result of `analyze`, `analyze_repairs`, `analyze_groups` or `analyze_stress`.
        title: Heads the page: usually the name of the file or the product.
        checksum: The input file's SHA-256, in hexadecimal. By default, that of the data's rows.
        table: Further B-lives and reliabilities to show, from `life_table`.

    Returns:
        One HTML page, with no script and no use of the network.

    Raises:
        DataError: An argument is not valid.
    """
    if isinstance(analysis, RepairAnalysis):
        from bathtub.reporting.repairs.report import repair_page

        return repair_page(analysis, title, checksum)
    if isinstance(analysis, GroupAnalysis):
        from bathtub.reporting.groups.report import group_page

        return group_page(analysis, title, provenance(analysis.data, checksum))
    if isinstance(analysis, StressAnalysis):
        from bathtub.reporting.stress.report import stress_page

        return stress_page(analysis, title, provenance(analysis.data, checksum), table)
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
        life_table=table and {"grids": table_cells(table), "remarks": table_remarks(table)},
        **report_content.content(analysis),
    )


def write_report(
    analysis: Analysis | GroupAnalysis | RepairAnalysis | StressAnalysis,
    path: files.FilePath,
    *,
    title: str | None = None,
    checksum: str | None = None,
    table: LifeTable | None = None,
) -> None:
    """Write `report_html` to `path`, whole or not at all. A name in .xlsx gets a workbook.

    It replaces no file but a web page, or a workbook that it wrote.

    Args:
        analysis: The result of `analyze`, `analyze_repairs`, `analyze_groups` or `analyze_stress`.
        path: The file to write.
        title: Heads the page: usually the name of the file or the product.
        checksum: The input file's SHA-256, in hexadecimal. By default, that of the data's rows.
        table: Further B-lives and reliabilities to show, from `life_table`.

    Raises:
        DataError: The value is of another kind, or `path` holds something else.
        OSError: The file cannot be written.
    """
    require_page_or_nothing(path)
    if workbook.is_workbook(path):
        if isinstance(analysis, StressAnalysis):
            raise DataError("A regression's report is a web page. End its name in .html.")
        content = workbook.workbook_bytes(analysis, title=title, checksum=checksum, table=table)
        with files.replacing(path) as stream:
            stream.write(content)
    else:
        files.write_text(path, report_html(analysis, title=title, checksum=checksum, table=table))


def require_page_or_nothing(path: files.FilePath) -> None:
    """A slip of the name must not cost the user the data, whose path the library never sees."""
    if workbook.is_workbook(path):
        workbook.spare_other_workbooks(path)
        return
    if (suffix := Path(path).suffix.lower()) in _OTHER_FORMATS:
        raise DataError(
            f"A report is a web page or a workbook, not a {suffix} file. End its name in .html or "
            ".xlsx; for a PDF, print the page from a browser."
        )
    named_so = Path(path).suffix.lower() in (".html", ".htm")
    if not named_so and files.opening_of(path, len(_DOCTYPE)).lower() not in (b"", _DOCTYPE):
        raise DataError(f"{path} exists and is not a web page. Choose a name that ends in .html.")


def provenance(data: LifeData, checksum: str | None) -> dict[str, str]:
    """The checksum to print, and what it was taken of."""
    of_rows = checksum_of(data)
    if checksum in (None, of_rows):
        return {"checksum": of_rows, "checksum_of": "the data's rows"}
    return {"checksum": str(checksum), "checksum_of": "the input"}
