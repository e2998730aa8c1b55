"""What every format's reader takes and gives."""

import re
from dataclasses import dataclass, field

import numpy as np

from retrofit.errors import InputError, refuse
from retrofit.reading.code_pages import Guess

NUMBER = r"(?:\d+\.?\d*|\.\d+)(?:[eEdD][-+]?\d+)?"
HEADER_LINES = 200
_HEADER_WIDTH = 400


@dataclass(frozen=True)
class Channel:
    """One series as the file gives it. Whatever the file does not state is None."""

    values: np.ndarray
    names: tuple[str, ...] = ()
    dt: float | None = None
    unit: str | None = None
    quantity: str | None = None
    stated_peak: float | None = None


@dataclass
class Source:
    """A record's text as its non-blank lines, with what the user said of it."""

    where: str
    text: str
    layout: str | None = None
    channel_chosen: bool = False
    line_word: str = "line"
    warnings: list[str] = field(default_factory=list)
    guess: Guess | None = None

    def __post_init__(self) -> None:
        self.lines = [line for line in self.text.split("\n") if line and not line.isspace()]
        self.head = [line[:_HEADER_WIDTH] for line in self.lines[:HEADER_LINES]]

    def at(self, index: int) -> str:
        """Name the place of `lines[index]` as an editor counts lines."""
        numbers = [number for number, line in enumerate(self.text.split("\n"), 1) if line.strip()]
        return f"{self.where}, {self.line_word} {numbers[min(index, len(numbers) - 1)]}"

    def above(self, index: int) -> list[str]:
        """Return the leading lines before `lines[index]` that hold more than delimiters."""
        return [line for line in self.head[:index] if line.strip(' \t,;"|')]

    def error(self, index: int, cause: str, remedy: str = "Correct it, or download the record again.") -> InputError:
        """Return the error for a fault in `lines[index]`."""
        return refuse(self.at(index), cause, remedy)

    def find(self, pattern: str, limit: int = HEADER_LINES) -> tuple[int, re.Match[str]] | None:
        """Return the first of the leading lines in which the pattern is found, whatever its case."""
        search = re.compile(pattern, re.IGNORECASE | re.ASCII).search
        return next(((index, match) for index, line in enumerate(self.head[:limit]) if (match := search(line))), None)

    def require(self, pattern: str, what: str) -> tuple[int, re.Match[str]]:
        """Find a header line that the format cannot do without."""
        if found := self.find(pattern):
            return found
        raise refuse(self.where, f"the header does not give {what}.", "Restore it, or download the record again.")

    def stated(self, pattern: str, limit: int = HEADER_LINES) -> str | None:
        """Return the first group of the pattern, if a leading line has it."""
        found = self.find(pattern, limit)
        return found[1][1] if found else None

    def stated_number(self, pattern: str) -> float | None:
        """Return the first group of the pattern as a number, if a leading line has it."""
        text = self.stated(pattern)
        return None if text is None else to_float(text)

    def required_number(self, pattern: str, what: str) -> float:
        """Return a number that the format cannot do without."""
        _, match = self.require(pattern, what)
        return to_float(match[1])


def to_float(text: str) -> float:
    """Return the value of text that matches NUMBER."""
    return float(text.lower().replace("d", "e"))
