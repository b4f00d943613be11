"""The commands, gathered. Their modules load the heavy libraries only when they run."""

from collections.abc import Sequence
from typing import Annotated, Any

import typer
from typer.core import TyperGroup

from bathtub._version import __version__
from bathtub.cli.commands.analyze import analyze
from bathtub.cli.commands.backtest import backtest
from bathtub.cli.commands.decide import burn_in, replace, warranty
from bathtub.cli.commands.degradation import degradation
from bathtub.cli.commands.families import families
from bathtub.cli.commands.fit import fit
from bathtub.cli.commands.forecast import forecast
from bathtub.cli.commands.plan import plan
from bathtub.cli.commands.plot import plot
from bathtub.cli.commands.reproduce import reproduce
from bathtub.cli.commands.serve import serve
from bathtub.cli.errors import explained
from bathtub.cli.layout import arrange
from bathtub.cli.output import tolerate_any_encoding


class _Commands(TyperGroup):
    def __init__(self, **settings: Any) -> None:
        super().__init__(**settings)
        arrange(self)

    def invoke(self, ctx: Any) -> Any:
        with explained():
            return super().invoke(ctx)


def _print_version(wanted: bool) -> None:
    if wanted:
        with explained():
            print(f"bathtub {__version__}")
        raise typer.Exit


app = typer.Typer(
    cls=_Commands,
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"]},
)


@app.callback()
def _bathtub(
    version: Annotated[
        bool,
        typer.Option("--version", callback=_print_version, is_eager=True, help="Show the version."),
    ] = False,
) -> None:
    """Life data analysis for failure rates that fall, flatten and rise.

    Start with: bathtub analyze FILE, or bathtub analyze --example aarset
    """


_DECISIONS = burn_in, replace, warranty, forecast, backtest
for command in (analyze, fit, *_DECISIONS, plot, serve, families, reproduce):
    app.command()(command)
app.command()(degradation)
app.add_typer(plan, name="plan")


def run(args: Sequence[str] | None) -> int:
    tolerate_any_encoding()
    try:
        app(args, prog_name="bathtub")
    except SystemExit as stop:
        return int(stop.code or 0)
    return 0
