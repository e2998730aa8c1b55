"""Decode a file whatever its encoding and line endings."""

import codecs

from retrofit.errors import refuse, suggest
from retrofit.reading.code_pages import Guess, likeliest_code_page

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_SUGGESTED = ("utf-8", "utf-16", "shift-jis", "cp932", "gbk", "cp949", "cp950", "cp1251", "windows-1252")
_SAVE_AS_UTF8 = "Save it as UTF-8 text."


def decode(data: bytes, where: str, encoding: str | None = None) -> str:
    """Return the text, with plain line feeds and no byte-order mark.

    A byte-order mark decides the encoding, then `encoding`, then the content. A guess issues an `InputWarning`.
    """
    text, guess = decode_or_guess(data, where, encoding)
    if guess:
        guess.warn_if_used(text)
    return text


def decode_or_guess(data: bytes, where: str, encoding: str | None = None) -> tuple[str, Guess | None]:
    """As `decode`, but hand any guess to the caller, who knows which part of the text is used."""
    marked = next((name for mark, name in _MARKS if data.startswith(mark)), None)
    if known := marked or encoding or _unmarked_utf16(data):
        return _plain(_decode_as(data, known, where), where), None
    try:
        return _plain(data.decode("utf-8"), where), None
    except UnicodeDecodeError:
        guessed = likeliest_code_page(data)
    if guessed is None:
        raise refuse(where, "is not text in UTF-8, UTF-16, Shift-JIS, GBK or Windows-1252.", _SAVE_AS_UTF8)
    return _plain(data.decode(guessed), where), Guess(where, guessed)


def _plain(text: str, where: str) -> str:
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
        raise refuse(where, f'the encoding "{encoding}" is not known.', suggest(encoding, _SUGGESTED)) from None
