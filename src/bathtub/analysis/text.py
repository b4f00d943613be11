"""Plain text that may hold the user's own words."""

import unicodedata


def harmless(text: str) -> str:
    """Text with its escape, control and direction characters spelt out. Line breaks stay."""
    if text.isprintable():
        return text
    return "".join(
        c if c.isprintable() or c == "\n" or unicodedata.category(c) == "Zs" else repr(c)[1:-1]
        for c in text
    )


def capitalised(text: str) -> str:
    return text[:1].upper() + text[1:]
