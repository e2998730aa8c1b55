"""Read one cell as a number, an id or a column heading."""

import math
import re
import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass

_NARROW: dict[int, str] = {
    **{code: chr(code - 0xFEE0) for code in range(0xFF01, 0xFF5F)},
    **dict.fromkeys(map(ord, "\u3000\u00a0\u2009\u202f"), " "),
    **dict.fromkeys(map(ord, "\u200b\u200e\u200f\u2060\ufeff"), ""),
    0x2212: "-",
}
_WIDE = re.compile(f"[{''.join(map(chr, _NARROW))}]")
_WHOLE = re.compile(r"(-?\d+)[.,]0+", re.ASCII)
_HEADING = re.compile(r"(.*?)[(\[]([^()\[\]]*)[)\]]", re.DOTALL)
_LONGEST_HEADING = 200
_PLAIN = re.compile(r"[-+]?(?:\d+(?:[.,]\d*)?|[.,]\d+)(?:[eEdD][-+]?\d+)?", re.ASCII)
_GROUPED = re.compile(r"[-+]?[1-9]\d{0,2}([., '’])\d{3}(?:\1\d{3})*(?:(?!\1)[.,]\d*)?", re.ASCII)
_EITHER_WAY = re.compile(r"[-+]?[1-9]\d{0,2}([.,])\d{3}", re.ASCII)
_NON_FINITE = re.compile(r"[-+]?(?:nan|inf|infinity|∞)", re.IGNORECASE)


def narrow(text: str) -> str:
    """Turn full-width digits, letters and signs into ASCII, and drop invisible characters."""
    return text if text.isascii() else _WIDE.sub(lambda wide: _NARROW[ord(wide.group())], text)


def identifier(cell: str) -> str:
    """Return an id as it was meant: `1` where a spreadsheet wrote `1.0`."""
    text = cell.strip() if cell.isascii() else unicodedata.normalize("NFC", narrow(cell)).strip()
    whole = _WHOLE.fullmatch(text)
    return whole.group(1) if whole else text


def split_unit(heading: str) -> tuple[str, str | None]:
    """Split `X (mm)` or `X [mm]` into its lower-case name and its unit."""
    text = narrow(heading).strip()
    match = _HEADING.fullmatch(text) if len(text) <= _LONGEST_HEADING else None
    name, unit = match.groups() if match else (text, "")
    return " ".join(name.casefold().split()), unit.strip() or None


def shown(text: str) -> str:
    """Quote a user's text for a message: short, and with no control characters."""
    printable = "".join(letter if letter.isprintable() else " " for letter in text[:40])
    return f'"{printable}{"..." if len(text) > 40 else ""}"'


@dataclass(frozen=True)
class NumberStyle:
    """What a lone mark before three digits means in one file, as in 1,234 or 1.234."""

    comma: str | None = None  # "." for a decimal mark, "" for a thousands separator, None if unknown
    point: str | None = "."

    @classmethod
    def of(cls, cells: Iterable[str], delimiter: str) -> "NumberStyle":
        """Learn the style from the cells that can be read only one way."""
        clear = [cell for cell in map(narrow, cells) if _PLAIN.fullmatch(cell) or _GROUPED.fullmatch(cell)]
        marks = [_decimal_mark(cell) for cell in clear if not _EITHER_WAY.fullmatch(cell)]
        commas, points = marks.count(","), marks.count(".")
        comma: str | None
        if not points and (commas or delimiter == ";"):
            comma = "."
        else:
            comma = "" if points and not commas and delimiter == "," else None
        return cls(comma, None if commas > points else ".")

    def parse(self, cell: str) -> float:
        """Return the cell's finite value, or raise a ValueError that gives the cause."""
        text = narrow(cell).strip()
        if either := _EITHER_WAY.fullmatch(text):
            mark = either.group(1)
            meaning = self.comma if mark == "," else self.point
            if meaning is None:
                raise ValueError(
                    f'{shown(text)} is ambiguous: "{mark}" may mark decimals or thousands. '
                    f"Write {text.replace(mark, '')} or {text}0."
                )
            text = text.replace(mark, meaning)
        elif grouped := _GROUPED.fullmatch(text):
            text = text.replace(grouped.group(1), "")
        elif not _PLAIN.fullmatch(text) and not _NON_FINITE.fullmatch(text):
            raise ValueError(f"{shown(cell)} is not a number." if text else "a number is missing.")
        value = float(text.replace(",", ".").replace("d", "e").replace("D", "e").replace("∞", "inf"))
        if not math.isfinite(value):
            raise ValueError(f"{shown(cell)} is not a finite number.")
        return value


def _decimal_mark(number: str) -> str:
    if grouped := _GROUPED.fullmatch(number):
        number = number.replace(grouped.group(1), "")
    return "," if "," in number else "." if "." in number else ""
