"""The code page of text that is not UTF-8, even from a few words."""

import math
import re
from itertools import pairwise

from bathtub.messages.options import ambiguous, flag, option
from bathtub.messages.text import shown

_WESTERN_PAGES = ("cp1252", "cp850", "mac_roman")
_WESTERN_LETTERS = frozenset("äöüßéèêàâçîôûùëïáíóúñãõÄÖÜÉÇ°µº\xa0–€")
_RUSSIAN = "оеаинтсрвлкмдпуяыьгзбчйхжшюцщэфіїєёъ"
# Each alphabet from its commonest letter down.
_ALPHABETS = {
    "cp1251": _RUSSIAN,
    "koi8-r": _RUSSIAN,
    "cp866": _RUSSIAN,
    "cp1253": "αοτιενρσκηπμυλςίόάέδγήωχύθφώβξζψϊ",
    "cp1255": "יוהלארתבמשנעםדקחפסכןגטצזךףץ",
    "cp1256": "اليمونرتبةعدسفهقكأحجطصإشخىزضثذغئءظؤآ",
}
# Ranges of two-byte codes: the first, the last, how many they hold, and their share of text.
_RANGES = {
    "gb18030": (
        (0xB0A1, 0xD7F9, 3755, 0.95),
        (0xD8A1, 0xF7FE, 3008, 0.01),
        (0xA1A1, 0xA3FE, 200, 0.03),
        (0xA8A1, 0xA8C0, 32, 0.01),
    ),
    "big5": (
        (0xA440, 0xC67E, 5401, 0.95),
        (0xC940, 0xF9D5, 7652, 0.01),
        (0xA140, 0xA3BF, 300, 0.04),
    ),
    "cp932": (
        (0x829F, 0x8396, 170, 0.4),
        (0x889F, 0x9872, 2965, 0.55),
        (0x8140, 0x829A, 200, 0.04),
    ),
    "cp949": ((0xB0A1, 0xC8FE, 2350, 0.95), (0xA1A1, 0xA3FE, 200, 0.04)),
}
_RARER_PAGES = ("koi8-r", "cp866", "cp1253", "cp1255", "cp1256", "cp850", "mac_roman")
_SURE_ODDS = 30
_FEW_CHARACTERS = 20
_MOST_WORDS = 500


def code_page(block: bytes) -> str:
    """The page under which the words are likeliest. If another comes close, ask."""
    lines = b"\n".join([line for line in block.splitlines() if not line.isascii()][:1000])
    runs = re.findall(rb"[\x80-\xff]+", lines)
    # Inside a word, this byte is cp1252's ø and not cp850's degree sign.
    high = b"".join(runs).replace(b"\xf8", b"\xe9", len(re.findall(rb"[A-Za-z]\xf8[a-z]", lines)))
    western = max(
        _WESTERN_PAGES,
        key=lambda page: sum(
            2 * (c in _WESTERN_LETTERS) + (c in "åæÅØ") for c in high.decode(page, "replace")
        ),
    )
    # Western text has lone accents among plain letters. Other scripts have runs, or fill a cell.
    alone = re.findall(rb'(?m)(?:^|[,;\t"])[\xc0-\xd6\xe0-\xf6](?=$|[,;\t"])', lines)
    paired = re.findall(rb"(?<![A-Za-z\x80-\xff])(?:[\x81-\xfe][@-~\x80-\xfe]){2,}(?![a-z])", lines)
    in_words = re.findall(rb"(?<=[A-Za-z][a-z])[\xe0-\xff][\xdf-\xff](?![\x80-\xff])", lines)
    in_runs = sum(len(run) for run in runs if len(run) > 1) - 2 * len(in_words)
    if max(in_runs + len(alone), 2 * len(paired)) <= len(high) / 2:
        return western
    words = list(dict.fromkeys(w for w in re.findall(rb"[@-\xff]{1,60}", lines) if not w.isascii()))
    scores = {
        page: sum(_log_probability(word, page) for word in words[:_MOST_WORDS])
        - math.log(10) * (page in _RARER_PAGES)
        for page in (western, *_ALPHABETS, *_RANGES)
    }
    ranked = sorted(scores, key=lambda page: -scores[page])
    best, margin = ranked[0], dict.fromkeys(ranked, math.log(_SURE_ODDS))
    # The smallest set of characters wins by its size alone, which in a few words proves nothing.
    if best in _RANGES and len(set(high.decode(best, "replace"))) < _FEW_CHARACTERS:
        margin |= dict.fromkeys(_RANGES, margin[best] + sum(map(len, words)) / 4)
    close = [page for page in ranked if scores[page] > scores[best] - margin[page]]
    if len(close) == 1:
        return close[0]
    word = max(words, key=len)
    raise ambiguous(
        "The text is not UTF-8, and is too short to tell its encoding.",
        *((f"it has {shown(word.decode(p, 'replace'))}", option(encoding=p)) for p in close),
        ("it has none of these", f"save it as UTF-8, or name its encoding with {flag('encoding')}"),
    )


def _log_probability(word: bytes, page: str) -> float:
    text = word.decode(page, "replace")
    total = sum(math.log(_probability(character, page)) for character in text)
    for one, other in pairwise(text):
        if not (one.isalpha() and other.isalpha()) or (one + other).isascii():
            continue
        # Accents seldom touch each other, and other scripts seldom touch Latin letters.
        if (one.isascii() == other.isascii()) == (page in _WESTERN_PAGES):
            total += math.log(0.05)
    if page not in _RANGES and text not in (text.lower(), text.upper(), text.title()):
        total += math.log(0.002)
    return total + math.log(0.2) * (page not in _RANGES and text.isupper())


def _probability(character: str, page: str) -> float:
    if character.isascii():
        return 0.04 if character.isalpha() else 0.002
    if character == "\ufffd":
        return 1e-12
    if page in _RANGES:
        code = int.from_bytes(character.encode(page, "replace"))
        # These two keep their common characters to second bytes from A1 on.
        if page in ("gb18030", "cp949") and code & 0xFF < 0xA1:
            return 1e-8
        ranges = _RANGES[page]
        return next(
            (share / size for low, high, size, share in ranges if low <= code <= high), 1e-8
        )
    if page in _ALPHABETS:
        rank = _ALPHABETS[page].find(character.lower())
        return 0.1 * 0.9**rank if rank >= 0 else 2e-3 if character in "№°«»–\xa0" else 2e-5
    return 0.04 if character in _WESTERN_LETTERS else 4e-3 if character.isalpha() else 5e-4
