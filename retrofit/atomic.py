"""Write a file whole or not at all."""

import os
import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from retrofit.errors import refuse


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Yield a scratch path beside `path`, which takes its place once the block ends without error."""
    scratch = scratch_beside(path)
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        try:
            yield scratch
            with scratch.open("rb+") as file:
                os.fsync(file.fileno())
            scratch.replace(path)
        finally:
            scratch.unlink(missing_ok=True)
    except OSError as error:
        remedy = "Free some space, close the file if it is open, or choose another place."
        raise refuse(str(path), f"cannot be written: {error.strerror or error}.", remedy) from error


def scratch_beside(path: Path) -> Path:
    return path.with_name(f".{uuid.uuid4().hex[:12]}.part{path.suffix}")


def remove_scratch(folder: Path) -> None:
    """Remove the scratch files of writes that did not finish."""
    for scratch in folder.glob(".????????????.part*"):
        with suppress(OSError):
            scratch.unlink()


def write_text(path: Path, text: str, encoding: str = "utf-8") -> None:
    """Write text atomically, with its line endings as given."""
    with replacing(path) as scratch:
        scratch.write_bytes(text.encode(encoding))
