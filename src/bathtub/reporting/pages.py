"""Fill an HTML template. Every value is escaped, so users' text stays text."""

import re
from functools import cache

import jinja2
from markupsafe import Markup, escape

from bathtub._version import __version__
from bathtub.data.life_data import data_lines
from bathtub.messages import numbers
from bathtub.messages.text import capitalised, printable

# A p-value or a flag, once escaped. Neither reads well across two lines.
_UNBROKEN = re.compile(r"\bp (?:&lt;|&gt;|=) [\d.]+|(?<= )--[a-z-]{2,20}")


def page(template: str, **values: object) -> str:
    """A template from `templates`, most likely one that extends base.html."""
    lines = _environment().get_template(template).render(values).splitlines()
    return "".join(line.strip() + "\n" for line in lines if line.strip())


@cache
def _environment() -> jinja2.Environment:
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("bathtub.reporting"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        finalize=_visible,
    )
    environment.globals.update(version=__version__, numbers=numbers, data_lines=data_lines)
    environment.filters.update(sentence=capitalised, minus=lambda text: text.replace("-", "−"))
    environment.filters.update(typeset=_typeset)
    return environment


def _visible(value: object) -> object:
    """A direction override in a name could make the figures beside it read backwards."""
    return printable(value) if isinstance(value, str) and not isinstance(value, Markup) else value


def _typeset(text: str) -> Markup:
    escaped = str(escape(printable(text)))
    return Markup(_UNBROKEN.sub(r'<span class="whole">\g<0></span>', escaped))
