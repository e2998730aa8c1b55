"""Take the blocks out of the pages on files and exchange, and run their commands."""

import re
import shlex
from pathlib import Path

from command_line import run_command

DOCS = Path(__file__).parents[1] / "docs"


def page_text(page):
    return (DOCS / page).read_text(encoding="utf-8")


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page_text(page), re.DOTALL | re.MULTILINE)


def run_lines(*blocks):
    """Run each `retrofit` command in the current folder, and return all that they print."""
    printed = ""
    for line in "".join(blocks).splitlines():
        program, *arguments = shlex.split(line)
        finished = run_command(*arguments)
        assert (program, finished.status) == ("retrofit", 0), finished.err
        printed += finished.out
    return printed
