"""The error and the warning that bad or doubtful input raises."""

import warnings
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from difflib import get_close_matches


@dataclass(frozen=True)
class Problem:
    """One fault in the input: where it is, what is wrong, and what to do about it."""

    where: str
    cause: str
    remedy: str = ""

    def __str__(self) -> str:
        return f"{self.where + ': ' if self.where else ''}{self.cause} {self.remedy}".strip()


class InputError(ValueError):
    """Input that cannot be used. It holds every problem that was found."""

    def __init__(self, *problems: Problem) -> None:
        super().__init__(*problems)
        self.problems = problems

    def __str__(self) -> str:
        return "\n".join(map(str, self.problems))


class InputWarning(UserWarning):
    """Input that can be used but looks like a mistake."""


def refuse(where: str, cause: str, remedy: str = "") -> InputError:
    """Return the error for a single problem, for the caller to raise."""
    return InputError(Problem(where, cause, remedy))


def warn(text: str) -> None:
    """Tell the user now of input that is doubtful."""
    warnings.warn(text, InputWarning, stacklevel=2)


@contextmanager
def explained_by(doubts: Sequence[str]) -> Iterator[None]:
    """Add to what the block refuses the doubts that may explain it, such as which sheet was read."""
    try:
        yield
    except InputError as error:
        raise InputError(*error.problems, *(Problem("", doubt) for doubt in doubts)) from None


def first_few(names: Sequence[str], most: int = 5) -> str:
    """List the first names, and count the rest."""
    return ", ".join(names[:most]) + (f" and {len(names) - most} more" if len(names) > most else "")


def suggest(name: str, known: Iterable[str]) -> str:
    """Return a remedy for an unknown name: the nearest known one, or the choices."""
    by_folded = {choice.casefold(): choice for choice in known}
    if nearest := get_close_matches(name.casefold(), by_folded, n=1):
        return f'Did you mean "{by_folded[nearest[0]]}"?'
    if not by_folded:
        return "None is defined."
    choices = list(by_folded.values())
    return f"Use one of: {', '.join(choices[:12])}{', ...' if len(choices) > 12 else '.'}"
