"""The order and the panels of `--help`: what most people want first, and a line to a command."""

from typing import Any

# By panel, each command with its line. Any other command goes in the last panel.
_COMMANDS = {
    "Analyse": {
        "analyze": "The failure rate's shape, the model and key figures.",
        "fit": "One family, by maximum likelihood or rank regression.",
        "degradation": "Lives from measurements of wear.",
        "plot": "The failure rate, Weibull paper, TTT or survival.",
        "serve": "All of this in a browser.",
    },
    "Decide": {
        "burn-in": "How long to run new units before they ship.",
        "replace": "When to replace a unit that is still working.",
        "warranty": "What a warranty costs, and how long a budget buys.",
        "forecast": "How many units will fail, and the spares to hold.",
        "plan": "How many units to test, and for how long.",
    },
    "Look up and check": {
        "families": "The families of lifetime model.",
        "backtest": "How past forecasts would have done.",
        "reproduce": "The five papers' figures, recomputed.",
    },
}
# Panels of options, by how their titles begin. Any other comes before those for reading.
_PANELS = ("Options", "Decisions", "More figures", "Classical", "Plots", "Groups", "Fitting")


def arrange(group: Any) -> None:
    """Put the commands of a Click group, and the options of each, in their panels and in order."""
    listed = {name: (panel, line) for panel, own in _COMMANDS.items() for name, line in own.items()}
    names = dict.fromkeys([*(name for name in listed if name in group.commands), *group.commands])
    group.commands = {name: group.commands[name] for name in names}
    for name, command in group.commands.items():
        command.rich_help_panel, command.short_help = listed.get(name, ([*_COMMANDS][-1], None))
        command.params.sort(key=_place)
    for command in (group, *group.commands.values()):
        for flag in (each for each in command.params if getattr(each, "is_flag", False)):
            flag.metavar = ""  # some versions of Typer would print its type


def _place(parameter: Any) -> int:
    panel = getattr(parameter, "rich_help_panel", None) or "Options"
    known = (index for index, start in enumerate(_PANELS) if panel.startswith(start))
    return next(known, len(_PANELS) + panel.startswith("Reading"))
