"""Guess the code page of text that is not Unicode, and tell the user where the guess matters."""

import re
from contextlib import suppress
from dataclasses import dataclass
from itertools import islice

from retrofit.errors import warn
from retrofit.reading.cells import narrow, shown

_GUESSED = ("cp932", "gb18030", "cp1252")
_COMMON = "cp932 (Japanese), gb18030 or cp950 (Chinese), cp949 (Korean), cp1251 (Cyrillic) and cp1252 (Western)"
_NON_ASCII = re.compile(r"[^\x00-\x7f]+")
_FOREIGN_WORD = re.compile(r"\w{0,12}[^\x00-\x7f]+\w{0,12}")
_SCORED_RUNS = 500


@dataclass(frozen=True)
class Guess:
    """The code page that a file was read in. The bytes alone never prove it: most are valid in several."""

    where: str
    encoding: str

    def warn_if_used(self, used: str, statement: str = "") -> None:
        """Warn if the text that is `used` depends on the guess. `statement` is how to state the encoding."""
        used = narrow(used)
        if first := _NON_ASCII.search(used):
            word = _FOREIGN_WORD.search(used, max(first.start() - 12, 0)) or first
            remedy = f", or write {statement}. Common encodings are {_COMMON}" if statement else ""
            warn(
                f"{self.where} is not UTF-8, so it was read as {self.encoding}, a guess that gives {shown(word[0])}. "
                f"To be sure of its names, save it as UTF-8{remedy}."
            )


def likeliest_code_page(data: bytes) -> str | None:
    """Return the code page that gives the most natural text, if the bytes are valid in any."""
    scores = {}
    for encoding in _GUESSED:
        with suppress(UnicodeDecodeError):
            scores[encoding] = _naturalness(data.decode(encoding), encoding)
    return max(scores, key=scores.__getitem__, default=None)


def _naturalness(text: str, encoding: str) -> float:
    """Score from 0 to 1 how much the non-ASCII characters look like writing in the code page's languages.

    Many byte strings are valid in all three code pages, but the wrong ones give rare characters.
    General detectors need more text than the few names in a table of numbers.
    """
    scores: list[float] = []
    for run in islice(_NON_ASCII.finditer(text), _SCORED_RUNS):
        before, after = text[run.start() - 1 : run.start()], text[run.end() : run.end() + 1]
        letters = run.group()[:40]
        if encoding == "cp1252":
            scores += [_western_score(letters, before, after)] * len(letters)
        else:
            in_latin_word = len(letters) == 1 and before.islower()
            scores += [_eastern_score(letter, encoding) * (0.7 if in_latin_word else 1) for letter in letters]
    return sum(scores) / max(len(scores), 1)


def _western_score(run: str, before: str, after: str) -> float:
    if len(run) == 1:
        return 0.9 if run.isalpha() or run in "²³°±×·£€\xa0" or before.isalpha() else 0.6
    in_word = before.isalpha() or after.isalpha()
    return 0.75 if len(run) == 2 and run.isalpha() and in_word else 0.2


def _eastern_score(letter: str, encoding: str) -> float:
    code = letter.encode(encoding, "replace")
    if encoding == "cp932":
        if len(code) == 1:
            return 0.55 if 0xA1 <= code[0] <= 0xDF else 0.0  # half-width katakana
        return 1.0 if code[0] <= 0x98 else 0.3  # kana, signs and level-1 kanji come first
    if len(code) != 2 or min(code) < 0xA1:
        return 0.1  # outside GB 2312
    return 1.0 if code[0] <= 0xA3 or 0xB0 <= code[0] <= 0xD7 else 0.4
