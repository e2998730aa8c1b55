"""Printing that leaves users' text as text."""

import re

from rich.console import Console
from rich.text import Text

_CONTROL = re.compile("[\x00-\x09\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069]")


def printable(text: str) -> str:
    """Return text without the control characters that a terminal would obey."""
    return _CONTROL.sub(lambda found: repr(found[0])[1:-1], text)


def plain(text: object, style: str = "") -> Text:
    """Return a table cell or a line in which nothing is read as markup."""
    return Text(printable(str(text)), style=style)


def console(*, stderr: bool = False) -> Console:
    """Return a console that reads no markup, and that wraps lines only for a terminal."""
    screen = Console(stderr=stderr, markup=False, emoji=False, highlight=False)
    if not screen.is_terminal:
        screen.width = 240
    return screen
