"""Run the command line in this process."""

import io
import json
from contextlib import redirect_stderr, redirect_stdout
from typing import NamedTuple

from bathtub.cli import main


class Outcome(NamedTuple):
    status: int
    out: str
    err: str

    @property
    def words(self):
        """Standard output, with its wrapping undone."""
        return " ".join(self.out.split())

    @property
    def json(self):
        """Standard output, which must be strict JSON and nothing else."""

        def refuse(constant):
            raise AssertionError(f"{constant} is not JSON")

        assert self.status == 0, self.err
        return json.loads(self.out, parse_constant=refuse)


def run(*args):
    with redirect_stdout(io.StringIO()) as out, redirect_stderr(io.StringIO()) as err:
        status = main([str(arg) for arg in args])
    return Outcome(status, out.getvalue(), err.getvalue())
