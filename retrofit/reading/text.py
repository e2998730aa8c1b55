"""Read a file within a size limit, and decode it whatever its encoding and line endings."""

import codecs
import gc
import re
import stat
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from retrofit.errors import refuse, suggest

MAX_FILE_BYTES = 100_000_000

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CODE_PAGES = ("cp932", "gb18030", "cp1252")
_NON_ASCII = re.compile(r"[^\x00-\x7f]+")
_SCORED_RUNS = 500
_SAVE_AS_UTF8 = "Save it as UTF-8 text."


@contextmanager
def collector_paused() -> Iterator[None]:
    """Keep the cycle collector from scanning a long file's rows again and again while they are built."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()


def read_bytes(path: Path) -> bytes:
    """Return a file's bytes, or say why they cannot be had."""
    try:
        status = path.stat()
        if not stat.S_ISREG(status.st_mode):
            kind = "a folder" if stat.S_ISDIR(status.st_mode) else "a device or a pipe"
            raise refuse(str(path), f"is {kind}, not a file.", "Name a file.")
        if status.st_size > MAX_FILE_BYTES:
            cause = f"is {status.st_size / 1e6:,.0f} MB; the limit on file size is {MAX_FILE_BYTES / 1e6:.0f} MB."
            raise refuse(str(path), cause, "Keep only the data that is needed.")
        return path.read_bytes()
    except FileNotFoundError:
        raise refuse(str(path), "does not exist.", _nearest_file(path)) from None
    except (OSError, UnicodeError) as error:
        cause = f"cannot be read: {getattr(error, 'strerror', None) or error}."
        raise refuse(str(path), cause, "Check the path, and close the file in other programs.") from None


def _nearest_file(path: Path) -> str:
    try:
        remedy = suggest(path.name, (entry.name for entry in path.parent.iterdir()))
    except OSError:
        remedy = ""
    return remedy if remedy.startswith("Did") else "Check the path."


def decode(data: bytes, where: str, encoding: str | None = None) -> str:
    """Return the text, with plain line feeds and no byte-order mark.

    A byte-order mark decides the encoding, then `encoding`, then the content.
    """
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), encoding) or _unmarked_utf16(data)
    text = _decode_as(data, encoding, where) if encoding else _decode_unmarked(data, where)
    text = text.lstrip("\ufeff").rstrip("\x1a\x00")  # DOS tools pad files with these
    if "\r" in text:
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    if "\x1a" in text:
        text = text.replace("\x1a", "")
    if "\x00" in text:
        raise refuse(where, "is not a text file, or is damaged: it holds null bytes.", _SAVE_AS_UTF8)
    return text


def _unmarked_utf16(data: bytes) -> str | None:
    head = data[:4000]
    even, odd = head[0::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) / 8 and min(even, odd) < max(even, odd) / 8:
        return "utf-16-le" if odd > even else "utf-16-be"
    return None


def _decode_as(data: bytes, encoding: str, where: str) -> str:
    try:
        return data.decode(encoding)
    except UnicodeDecodeError as error:
        line = data[: error.start].decode(encoding, "ignore").count("\n") + 1
        raise refuse(f"{where}, line {line}", f"is not valid {encoding} text.", _SAVE_AS_UTF8) from None
    except (LookupError, ValueError):
        remedy = suggest(encoding, ("utf-8", "utf-16", "shift-jis", "gbk", "windows-1252"))
        raise refuse(where, f'the encoding "{encoding}" is not known.', remedy) from None


def _decode_unmarked(data: bytes, where: str) -> str:
    readings = []
    for encoding in ("utf-8", *_CODE_PAGES):
        try:
            text = data.decode(encoding)
        except UnicodeDecodeError:
            continue
        if encoding == "utf-8":
            return text
        readings.append((_naturalness(text, encoding), text))
    if not readings:
        raise refuse(where, "is not text in UTF-8, UTF-16, Shift-JIS, GBK or Windows-1252.", _SAVE_AS_UTF8)
    return max(readings, key=lambda reading: reading[0])[1]


def _naturalness(text: str, encoding: str) -> float:
    """Score from 0 to 1 how much the non-ASCII characters look like writing in the code page's languages.

    Many byte strings are valid in all three code pages, but the wrong ones give rare characters.
    General detectors need more text than the few names in a table of numbers.
    """
    scores: list[float] = []
    for _, run in zip(range(_SCORED_RUNS), _NON_ASCII.finditer(text), strict=False):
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
