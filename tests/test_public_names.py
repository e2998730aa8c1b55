"""Everything that is exported is promised for ever, so a change to this list must be deliberate.

After adding a name, write the list again with `python tests/test_public_names.py`.
"""

import pkgutil
from importlib import import_module
from pathlib import Path

import typer

from retrofit.cli import build_app

LIST = Path(__file__).parent / "stored" / "public_names.txt"


def exports():
    for root in map(import_module, ("fe_core", "retrofit")):
        inner = (found.name for found in pkgutil.walk_packages(root.__path__, f"{root.__name__}.") if found.ispkg)
        for package in (root, *map(import_module, inner)):
            yield from ((package, name) for name in getattr(package, "__all__", ()))


def public_names():
    names = [f"{package.__name__}.{name}" for package, name in exports()]
    for name, command in typer.main.get_command(build_app()).commands.items():
        flags = [flag for option in command.params for flag in (*option.opts, *option.secondary_opts)]
        names += [f"retrofit {name}", *(f"retrofit {name} {flag}" for flag in flags if flag.startswith("-"))]
    return sorted(names)


def test_the_public_names_and_flags_are_those_listed():
    assert public_names() == LIST.read_text(encoding="utf-8").splitlines()


def test_every_export_can_be_imported():
    assert not [name for package, name in exports() if not hasattr(package, name)]


if __name__ == "__main__":
    LIST.write_text("".join(f"{name}\n" for name in public_names()), encoding="utf-8")
