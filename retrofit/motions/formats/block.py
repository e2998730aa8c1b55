"""Find the block of numbers in plain text, between whatever stands above and below it."""

import re
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from retrofit.errors import InputError, refuse
from retrofit.motions.formats.numbers import BadNumberError, Numbers, is_number, parse_lines
from retrofit.motions.formats.source import Source
from retrofit.reading.cells import shown

COMMENT_MARKS = "#%$!/*'|"

_FOREIGN = re.compile(r"[^-+0-9.,;eEdD\"| \t\n][^\n]*")
_DIGIT = re.compile(r"\d")
_COMMENT = re.compile(r"[\s\"]*(?:[#%$!'](?![A-Z/0]+[!?]|N/A)|//|\* )")
_TRAILING_COMMENT = re.compile(r"\s(?:[#%!] |//).*")
_NON_FINITE = re.compile(r"\b(?:nan|inf|infinity)\b|1\.#(?:INF|IND|QNAN)\d*", re.IGNORECASE)
_SEPARATORS = str.maketrans(',;"|', "    ")
_FIELDS = re.compile(r"[^\s,;\"|]+")
_SAMPLED_LINES = 2000
_LONGEST_PREAMBLE = 20
_MARK_AS_COMMENT = "Correct it, or start the line with # if it is not data."


@dataclass(frozen=True)
class Block:
    """The numbers, with the index in `Source.lines` of each line that holds them."""

    values: np.ndarray
    widths: np.ndarray
    indices: np.ndarray

    def without_first_lines(self, count: int) -> "Block":
        """Return the block from its line `count` on."""
        return Block(self.values[self.widths[:count].sum() :], self.widths[count:], self.indices[count:])

    def require_width(self, source: Source, lines: slice = slice(None)) -> int:
        """Return the number of values a line, which the given lines must share."""
        width = int(np.bincount(self.widths).argmax()) if len(self.widths) > 2 else int(self.widths[0])
        if len(odd := np.flatnonzero(self.widths[lines] != width)):
            cause = f"has {self.widths[odd[0]]} value(s) where the others have {width}."
            raise source.error(self.indices[odd[0]], cause, _MARK_AS_COMMENT)
        return width

    def table(self, source: Source) -> np.ndarray:
        """Return the values as (line, column)."""
        return self.values.reshape(-1, self.require_width(source))


def find_block(source: Source) -> Block:
    """Return the longest run of lines of numbers, refusing text that interrupts the data."""
    lines, numeric, comment = _classify(source.lines)
    indices = np.flatnonzero(numeric)
    if not len(indices):
        remedy = "Give a PEER, K-NET, JMA, CSMIP, SMC or ESM record, or columns of numbers as text or XLSX."
        raise refuse(source.where, "holds no lines of bare numbers.", remedy)
    texts_so_far = np.cumsum(~numeric & ~comment)[indices]
    main = indices[texts_so_far == np.bincount(texts_so_far).argmax()]
    numbers = _parse(source, [lines[index] for index in main.tolist()], main)
    block = _without_counts(source, Block(numbers.values, numbers.widths, main))
    _check_surroundings(source, block, indices[indices < main[0]], indices[indices > main[-1]])
    return block


def _classify(lines: list[str]) -> tuple[list[str], np.ndarray, np.ndarray]:
    """Return the lines without trailing comments, which of them hold numbers, and which can be passed over."""
    numeric, comment = np.ones(len(lines), bool), np.zeros(len(lines), bool)
    text, lines = "\n".join(lines), list(lines)
    index = position = 0
    for foreign in _FOREIGN.finditer(text):
        index += text.count("\n", position, foreign.start())
        position = foreign.start()
        if _COMMENT.match(lines[index]):
            numeric[index], comment[index] = False, True
        else:
            lines[index] = _NON_FINITE.sub("nan", _TRAILING_COMMENT.sub("", lines[index]))
            numeric[index] = not _FOREIGN.search(lines[index].replace("nan", ""))
    for index in [index for index, line in enumerate(lines) if not line[-1:].isdigit()]:
        if numeric[index] and not _DIGIT.search(lines[index]) and "nan" not in lines[index]:
            numeric[index], comment[index] = False, not lines[index].strip(' \t,;"|')
    return lines, numeric, comment


def _parse(source: Source, lines: list[str], indices: np.ndarray) -> Numbers:
    text = "\n".join(lines)
    if "," in text and _commas_are_decimal(lines[:: len(lines) // _SAMPLED_LINES + 1]):
        text = text.replace('","', " ").replace(",", ".")
    elif '"' in text:
        text = re.sub(r'"([-+]?\d+),(\d+(?:[eE][-+]?\d+)?)"', r"\1.\2", text)
    try:
        return parse_lines(text.translate(_SEPARATORS).split("\n"))
    except BadNumberError as fault:
        raise source.error(indices[fault.line], str(fault), _MARK_AS_COMMENT) from None


def _commas_are_decimal(lines: list[str]) -> bool:
    """Tell `0,02;0,5` and `-0,0063` from `0.02,0.5` and from columns of whole numbers."""
    text = "\n".join(lines)
    if "." in text or re.search(r",(?!\d)|,\d+,", text):
        return False
    if re.search(r"[;\t]|\d +[-+\d]|,0\d|-0,", text):
        return True
    leading = [float(first) for line in lines[:-1] if is_number(first := line.partition(",")[0])]
    return not all(later > earlier for earlier, later in pairwise(leading))


def _without_counts(source: Source, block: Block) -> Block:
    """Drop a first line such as `1560 0.02`, known by its stating how many points follow."""
    first = _FIELDS.findall(source.lines[block.indices[0]])
    rest = block.without_first_lines(1)
    counts = {str(count) for count in (len(rest.widths), len(rest.values)) if count >= 50}
    if len(first) <= 4 and counts.intersection(first) and np.abs(rest.values[:4]).max() < len(rest.widths) / 4:
        source.warnings.append(f"{source.at(block.indices[0])}: read as a header that gives the number of points.")
        return rest
    return block


def _check_surroundings(source: Source, block: Block, above: np.ndarray, below: np.ndarray) -> None:
    """Refuse where lines outside the block look like more of it, or like a damaged part of it."""
    width, first, last = block.widths[0], block.indices[0], block.indices[-1]

    def alike(index: int) -> bool:
        return width in (len(_FIELDS.findall(source.lines[index])), len(source.lines[index].replace(";", " ").split()))

    if len(above) > _LONGEST_PREAMBLE or (len(above) and alike(above[-1])):
        raise interruption(source, above[-1] + 1)
    if len(below) > _LONGEST_PREAMBLE or (len(below) and alike(below[0])):
        raise interruption(source, last + 1)
    for index in (first - 1, last + 1):
        if 0 <= index < len(source.lines) and _is_damaged_row(source.lines[index], width):
            raise interruption(source, index)


def _is_damaged_row(line: str, width: int) -> bool:
    fields = _FIELDS.findall(line)
    return len(fields) == width and bool(re.fullmatch(r"[-+]?\d*\.\d+\S{0,3}|0", fields[0]))


def interruption(source: Source, index: int) -> InputError:
    """Return the error for the first line from `index` on that is no comment."""
    while _COMMENT.match(source.lines[index]) and index + 1 < len(source.lines):
        index += 1
    cause = f"{shown(source.lines[index].strip())} stands among the data but is not a line of numbers."
    return source.error(index, cause, _MARK_AS_COMMENT)
