"""The `bathtub` command: arguments in, one library call, output out."""

from collections.abc import Sequence

INTERRUPTED = 130


def main(args: Sequence[str] | None = None) -> int:
    """Run the command line, and give its exit status."""
    try:
        # Imported here, so that Ctrl-C while the libraries load is as quiet as later on.
        from bathtub.cli.app import run

        return run(args)
    except KeyboardInterrupt:
        return INTERRUPTED
