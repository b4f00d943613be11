"""Users' text on a plot: never read as mathematics, and in a font that has its letters."""

from functools import lru_cache

from matplotlib import font_manager
from matplotlib.text import Text
from rich.cells import cell_len, set_cell_size

from bathtub.messages.text import printable

_LONGEST = 36


def shortened(text: str, longest: int = _LONGEST) -> str:
    """One line that leaves room for the plot. A wide letter, as in Chinese, counts twice."""
    line = printable(" ".join(text.split()))
    return line if cell_len(line) <= longest else set_cell_size(line, longest - 1).rstrip() + "…"


def literal(text: Text) -> Text:
    """Make a Matplotlib text show just the characters that it holds."""
    text.set_parse_math(False)
    text.set_usetex(False)
    if not text.get_text().isascii():
        lacking = _lacking(font_manager.findfont(text.get_fontproperties()), text.get_text())
        text.set_fontfamily(
            [
                *text.get_fontfamily(),
                *_families_with(lacking, len(font_manager.fontManager.ttflist)),
            ]
        )
    return text


def _lacking(font_file: str, letters: str) -> str:
    font = font_manager.get_font(font_file)
    return "".join(sorted({c for c in letters if c != "\n" and not font.get_char_index(ord(c))}))


@lru_cache(maxsize=32)
def _families_with(letters: str, n_fonts: int) -> tuple[str, ...]:
    """Installed fonts that between them have as many of these letters as can be had.

    `n_fonts` only renews the cache, so that a font added after boxes were seen is found.
    """
    families = []
    fonts = font_manager.fontManager.ttflist
    for font in sorted(fonts, key=lambda font: ("Sans" not in font.name, font.name)):
        if not letters:
            break
        # Matplotlib's last resort claims every letter, and draws a box for each.
        if font.style != "normal" or font.weight != 400 or font.name.startswith("Last Resort"):
            continue
        try:
            left = _lacking(font.fname, letters)
        except (OSError, RuntimeError):
            continue
        if left != letters:
            families.append(font.name)
            letters = left
    return tuple(families)
