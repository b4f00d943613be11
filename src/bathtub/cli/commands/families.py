"""`bathtub families`."""

from typing import Annotated, Any

import typer

from bathtub.cli.output import JsonFlag, show, show_json


def families(
    name: Annotated[
        str | None, typer.Argument(metavar="[NAME]", help="Describe this family in full.")
    ] = None,
    as_json: JsonFlag = False,
) -> None:
    """List the families of lifetime model, or describe one."""
    from bathtub.families import registry
    from bathtub.reporting.terminal import section, table
    from bathtub.reporting.wording import formula

    chosen = [registry.get(each) for each in (registry.names() if name is None else [name])]
    entries: list[dict[str, Any]] = [
        {
            "name": family.name,
            "title": family.title,
            "parameters": family.parameter_names,
            "default": family in registry.DEFAULT,
            "description": formula(family),
            "source": family.source or None,
        }
        for family in chosen
    ]
    if as_json:
        show_json({"families": entries})
    elif name is None:
        rows = [(e["name"] + " *" * e["default"], ", ".join(e["parameters"])) for e in entries]
        show(
            table(["family", "parameters"], rows),
            "",
            "* Compared by default; bathtub analyze --families all compares every one.",
            "For a family's formula and source: bathtub families NAME",
        )
    else:
        (entry,) = entries
        show(
            section("Family", f"{entry['title']} ({entry['name']})"),
            section("Formula", entry["description"], "H is the cumulative hazard and F the cdf."),
            section("Fits", ", ".join(entry["parameters"])),
            *([section("Source", entry["source"])] if entry["source"] else []),
        )
