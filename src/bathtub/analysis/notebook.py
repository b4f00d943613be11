"""An analysis as a notebook shows it."""

from html import escape
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from bathtub.analysis.result import Analysis


def as_html(analysis: "Analysis") -> str:
    return f"<p>{escape(analysis.verdict.summary)}</p>"
