#!/usr/bin/env python3
"""Run bathtub from this checkout, in a virtual environment that the first call creates.

python3 run.py analyze FILE     any bathtub command
python3 run.py serve            the app, in a browser
python3 run.py test             the tests; further arguments go to pytest
python3 run.py lint             ruff on everything, strict mypy on the source
python3 run.py docs             the manual as a searchable site, in site/
python3 run.py benchmark        the speed table, beside the peers
"""

import hashlib
import os
import subprocess
import sys
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parent
ENVIRONMENT = ROOT / ".venv"
PYTHON = ENVIRONMENT / ("Scripts/python.exe" if os.name == "nt" else "bin/python")

# For each task, the extra that it needs and the modules that it runs.
TASKS = {
    "test": ("test", [["pytest", "-n", "auto"]]),
    "lint": ("lint", [["ruff", "check"], ["ruff", "format", "--check"], ["mypy"]]),
    "docs": ("docs", [["mkdocs", "build", "--strict"]]),
    "benchmark": ("benchmark", [["benchmarks.speed"]]),
}


def install(extra):
    """Install the checkout, unless that was done for this very pyproject.toml in this place."""
    stamp = ENVIRONMENT / f"installed-{extra or 'base'}"
    wanted = hashlib.sha256((ROOT / "pyproject.toml").read_bytes() + os.fsencode(ROOT)).hexdigest()
    if PYTHON.exists() and stamp.exists() and stamp.read_text() == wanted:
        return
    print(f"Installing into {ENVIRONMENT}. This is needed once.", file=sys.stderr)
    if not (PYTHON.exists() and any(ENVIRONMENT.glob("installed-*"))):
        venv.create(ENVIRONMENT, with_pip=True, symlinks=os.name != "nt")
    pip = [PYTHON, "-m", "pip", "install", "--quiet", "--disable-pip-version-check", "--editable"]
    # Standard output and input are kept for the command itself, which may be in a pipe.
    target = f".[{extra}]" if extra else "."
    if subprocess.call([*pip, target], cwd=ROOT, stdout=sys.stderr, stdin=subprocess.DEVNULL):
        sys.exit("The installation failed. See pip's message above, then run this again.")
    stamp.write_text(wanted)


def main(arguments):
    if sys.version_info < (3, 11):  # noqa: UP036 - this script is what an older Python meets
        sys.exit("bathtub needs Python 3.11 or later.")
    if not arguments or arguments[0] not in TASKS:
        install("app" if arguments[:1] == ["serve"] else None)
        command = [str(PYTHON), "-m", "bathtub", *arguments]
        return subprocess.call(command) if os.name == "nt" else os.execv(PYTHON, command)
    extra, modules = TASKS[arguments[0]]
    install(extra)
    codes = [subprocess.call([PYTHON, "-m", *each, *arguments[1:]], cwd=ROOT) for each in modules]
    return next((code for code in codes if code), 0)


if __name__ == "__main__":
    try:
        sys.exit(main(sys.argv[1:]))
    except KeyboardInterrupt:
        sys.exit(130)
