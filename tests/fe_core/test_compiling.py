import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
CALLEE = "from fe_core.compiling import inlined\n@inlined\ndef law(x):\n    return {} * x\n"
CALLER = """from fe_core.compiling import kernel
from kernels.callee import law
@kernel
def element(x):
    return law(x)
"""
PROGRAM = "from kernels.caller import element; print(element(1), sum(element.stats.cache_hits.values()))"


@pytest.fixture
def package(tmp_path):
    folder = tmp_path / "install" / "kernels"
    folder.mkdir(parents=True)
    (folder / "callee.py").write_text(CALLEE.format(2))
    (folder / "caller.py").write_text(CALLER)
    return folder


def run(package, cache):
    """Return the kernel's value, and whether it came from the cache."""
    paths = os.pathsep.join(map(str, (package.parent, ROOT)))
    environment = os.environ | {"PYTHONPATH": paths, "NUMBA_CACHE_DIR": str(cache), "PYTHONDONTWRITEBYTECODE": "1"}
    return subprocess.run(
        [sys.executable, "-c", PROGRAM], env=environment, capture_output=True, check=True
    ).stdout.split()


def test_the_cache_survives_a_copied_install_and_notices_an_edited_callee(package, tmp_path):
    assert run(package, tmp_path / "cache") == [b"2", b"0"]
    moved = Path(shutil.copytree(package, tmp_path / "elsewhere" / "kernels", copy_function=shutil.copy))
    assert run(moved, tmp_path / "cache") == [b"2", b"1"]
    (moved / "callee.py").write_text(CALLEE.format(3))
    assert run(moved, tmp_path / "cache") == [b"3", b"0"]


def test_kernels_run_uncached_where_nothing_is_writable(package):
    assert run(package, package / "caller.py" / "not a folder") == [b"2", b"0"]


def test_the_core_never_imports_retrofit():
    sources = [path.read_text(encoding="utf-8") for path in (ROOT / "fe_core").rglob("*.py")]
    assert sources and not any("import retrofit" in text or "from retrofit" in text for text in sources)
