"""Draw in a notebook's shell, whose MPLBACKEND names a backend of another Python environment."""

import os
import re
import sys

_BUILT_IN = re.compile(
    r"(gtk[34]|qt[56]?|tk|wx|web|nb)?(agg|cairo)|macosx|notebook|pdf|pgf|ps|svg|template|wx"
)


def forget_missing_backend() -> None:
    """Matplotlib fails on import over such a name, though files are drawn without a backend."""
    name = os.environ.get("MPLBACKEND", "")
    if not name or "matplotlib" in sys.modules or _BUILT_IN.fullmatch(name.lower()):
        return
    from importlib import metadata, util

    if name.startswith("module://"):
        package = name.removeprefix("module://").partition(".")[0]
        installed = package.isidentifier() and util.find_spec(package) is not None
    else:
        installed = name.lower() in metadata.entry_points(group="matplotlib.backend").names
    if not installed:
        del os.environ["MPLBACKEND"]
