"""`retrofit example`."""

import shutil
import tomllib
from pathlib import Path
from typing import Annotated

import typer

from retrofit.errors import refuse, suggest


def example(
    name: Annotated[
        str | None, typer.Argument(metavar="NAME", help="The case to copy. Without it, the cases are listed.")
    ] = None,
    folder: Annotated[Path | None, typer.Argument(metavar="DIR", help="Where to put it [./NAME].")] = None,
) -> None:
    """List the cases, or copy one to edit."""
    from retrofit.cli.terminal import console, plain
    from retrofit.study.files import case_folders

    cases, screen = case_folders(), console()
    if name is None:
        width = max(map(len, cases), default=0)
        for case, path in cases.items():
            title = tomllib.loads((path / "study.toml").read_text(encoding="utf-8")).get("title", "")
            screen.print(plain(f"{case:{width}}  {title}"), soft_wrap=True)
        return
    if name not in cases:
        raise refuse("", f'there is no case "{name}".', suggest(name, cases))
    folder = folder or Path(name)
    files = [path.relative_to(cases[name]) for path in sorted(cases[name].rglob("*")) if path.is_file()]
    for file in files:
        if (folder / file).exists():
            raise refuse(str(folder / file), "already exists, and is left as it is.", "Give another folder.")
    try:
        for file in files:
            (folder / file).parent.mkdir(parents=True, exist_ok=True)
            shutil.copyfile(cases[name] / file, folder / file)
    except OSError as error:
        raise refuse(str(folder), f"cannot be written: {error.strerror or error}.", "Give another folder.") from error
    screen.print(
        plain(f"Copied {name}. Edit {folder / 'study.toml'}; {folder / 'README.md'} says how to run it."),
        soft_wrap=True,
    )
