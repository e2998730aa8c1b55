"""What tells one state of the program from another. The version cannot: it stays the same from commit to commit."""

import hashlib
from functools import cache
from pathlib import Path

import fe_core
import retrofit


@cache
def source_hash() -> str:
    """Return a hash of both packages' source, the same on every system."""
    digest = hashlib.sha256()
    for package in (fe_core, retrofit):
        for path in sorted(Path(package.__path__[0]).rglob("*.py"), key=Path.as_posix):
            digest.update(path.read_bytes().replace(b"\r\n", b"\n"))
    return digest.hexdigest()
