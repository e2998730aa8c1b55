"""Find and read TOML files as people save them."""

import hashlib
import re
import tomllib
from pathlib import Path
from typing import Any, NamedTuple

from retrofit.errors import refuse, suggest
from retrofit.reading.paths import read_bytes
from retrofit.reading.text import decode_or_guess
from retrofit.study import limits

_PACKAGE = Path(__file__).resolve().parents[1]
_PATH_VALUE = re.compile(r'\b(?:file|model|nodes|members|supports|springs|nodal|x|y|z)[ \t]*=[ \t]*"[^"\n]{1,4096}"')
_UNESCAPED_SHARE = re.compile(r'"\\\\(?=[^\\"]+\\[^\\])')  # "\\server\folder", whose pair of backslashes is no escape
_SEPARATOR = re.compile(r"\\\\|\\(?!u[0-9a-fA-F]{4}|U[0-9a-fA-F]{8})")
_POSITION = re.compile(r"(.*) \(at (?:line (\d+), column \d+|end of document)\)", re.DOTALL)


class Document(NamedTuple):
    tables: dict[str, Any]
    sha256: str


def case_folders() -> dict[str, Path]:
    """Return the folder of each case that comes with the package."""
    root = _PACKAGE / "_cases" if (_PACKAGE / "_cases").is_dir() else _PACKAGE.parent / "cases"
    return {study.parent.name: study.parent for study in sorted(root.glob("*/study.toml"))}


def locate(source: str | Path) -> Path:
    """Return the file that a path, a folder with a study.toml, or a case's name stands for."""
    path = Path(source)
    try:
        for candidate in (path, path / "study.toml"):
            if candidate.is_file():
                return candidate
    except (OSError, ValueError) as error:
        raise refuse(str(source)[:200], "is not a path that can be opened.", "Check the path.") from error
    cases = case_folders()
    if str(source) in cases:
        return cases[str(source)] / "study.toml"
    if path.is_dir():
        raise refuse(str(source), "is a folder with no study.toml.", "Name the file.")
    if path.suffix or len(path.parts) > 1:
        read_bytes(path)
    raise refuse(str(source), "is neither a file nor a case.", suggest(str(source), cases))


def read_toml(path: Path) -> Document:
    """Read a TOML file in any common encoding. Backslashes in a path separate folders; they start no escape."""
    data = read_bytes(path)
    if len(data) > limits.TOML_BYTES:
        cause = f"is {len(data) / 1e6:.0f} MB; the limit for TOML is {limits.TOML_BYTES / 1e6:.0f} MB."
        raise refuse(path.name, cause, "Move its tables to CSV files.")
    text, guess = decode_or_guess(data, path.name)
    if "\\" in text:
        text = _PATH_VALUE.sub(lambda found: _SEPARATOR.sub("/", _UNESCAPED_SHARE.sub('"//', found[0])), text)
    try:
        tables = tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        found = _POSITION.fullmatch(str(error))
        line = int(found[2]) if found and found[2] else 0
        cause = f"is not valid TOML: {found[1] if found else 'a value is too long or nested too deeply'}."
        shown = "".join(filter(str.isprintable, text.split("\n")[line - 1].strip()[:80])) if line else ""
        remedy = f"Check the quotes, brackets and commas{f' in: {shown}' if shown else '.'}"
        raise refuse(f"{path.name}, line {line}" if line else path.name, cause, remedy) from None
    if not tables:
        raise refuse(path.name, "is empty.", "Check that the right file was saved.")
    if guess:
        guess.warn_if_used(repr(tables))
    return Document(tables, hashlib.sha256(data).hexdigest())
