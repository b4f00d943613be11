"""The `bathtub` command: arguments in, one library call, output out."""

import atexit
import gc
from collections.abc import Sequence

INTERRUPTED = 130


def main(args: Sequence[str] | None = None) -> int:
    """Run the command line, and give its exit status."""
    if args is None:
        # The process is ours. Collecting among freshly imported modules, as they load and again at
        # the exit, would take a fifth of a command's time.
        gc.set_threshold(50_000)
        atexit.register(gc.freeze)
    try:
        # Imported here, so that Ctrl-C while the libraries load is as quiet as later on.
        from bathtub.cli.app import run

        return run(args)
    except KeyboardInterrupt:
        return INTERRUPTED
