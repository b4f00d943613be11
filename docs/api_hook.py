"""MkDocs hook: list every public name on the reference page, for mkdocstrings to fill in."""

import inspect

import bathtub


def on_page_markdown(markdown, page, **_):
    if page.file.src_uri != "api.md":
        return markdown
    entries = {}
    for name in sorted(bathtub.__all__, key=str.lower):
        value = getattr(bathtub, name)
        if inspect.ismodule(value):
            own = [
                member
                for member in value.__all__
                if member not in bathtub.__all__ or name != "families"
            ]
            entries |= {f"{name}.{member}": getattr(value, member) for member in own}
        elif callable(value):
            entries[name] = value
    return markdown + "".join(
        f"\n\n## bt.{name}\n\n::: {value.__module__}.{value.__qualname__}"
        for name, value in entries.items()
    )
