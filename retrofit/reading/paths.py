"""From a path written on any system to a file's bytes."""

import re
import stat
from pathlib import Path

from retrofit.errors import refuse, suggest

MAX_FILE_BYTES = 100_000_000

_CONTROL = re.compile(r"[\x00-\x1f\x7f]")
_DRIVE = re.compile(r"[A-Za-z]:/")


def resolve_path(folder: Path, written: str) -> Path:
    """Return the file that a path names, from the folder of the file that holds it."""
    if _CONTROL.search(written):
        raise refuse("", f"the path {written!r} holds a control character.", "Separate folders with /.")
    portable = written.replace("\\", "/")
    if _DRIVE.match(portable) and not Path(portable).is_absolute():
        remedy = "Give the path from the folder of the file that names it."
        raise refuse("", f'the path "{written}" is on a Windows drive, which this computer does not have.', remedy)
    return folder / portable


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
        raise refuse(str(path), "does not exist.", _nearest_name(path)) from None
    except (OSError, UnicodeError) as error:
        cause = f"cannot be read: {getattr(error, 'strerror', None) or error}."
        raise refuse(str(path), cause, "Check the path, and close the file in other programs.") from None


def _nearest_name(path: Path) -> str:
    """Suggest a name for the first folder or file of the path that does not exist."""
    try:
        missing = next(part for part in (path, *path.parents) if part.parent.exists())
        remedy = suggest(missing.name, (entry.name for entry in missing.parent.iterdir()))
    except (OSError, StopIteration):
        remedy = ""
    return remedy if remedy.startswith("Did") else "Check the path."
