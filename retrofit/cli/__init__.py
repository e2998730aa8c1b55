"""The `retrofit` command. Each subcommand is the function of its name in the module of its name."""

import io
import sys
import warnings
from importlib import import_module
from typing import Annotated, Any

import typer

from retrofit.errors import InputError, InputWarning

COMMANDS = ("assess", "example", "inspect", "motion", "optimize", "view", "convert", "detail")
CHECK_FAILED, BAD_INPUT, UNFINISHED, INTERRUPTED = 1, 2, 3, 130


def _print_version(asked: bool) -> None:
    if asked:
        from retrofit import __version__

        print(__version__)
        raise typer.Exit


def _root(
    version: Annotated[bool, typer.Option("--version", help="Print the version.", callback=_print_version)] = False,
) -> None:
    """Seismic retrofit of steel structures with buckling-restrained braces."""


def build_app(commands: tuple[str, ...] = COMMANDS) -> typer.Typer:
    """Return the application with these subcommands."""
    app = typer.Typer(add_completion=False, no_args_is_help=True, pretty_exceptions_enable=False, rich_markup_mode=None)
    app.callback()(_root)
    for name in commands:
        app.command(name)(getattr(import_module(f"{__name__}.{name}"), name))
    return app


def main(arguments: list[str] | None = None) -> None:
    """Run a command and exit with its status."""
    from retrofit.cli.terminal import printable

    arguments = sys.argv[1:] if arguments is None else arguments
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    commands = (arguments[0],) if arguments and arguments[0] in COMMANDS else COMMANDS
    show_other, shown = warnings.showwarning, set()

    def show(message: Warning | str, category: type[Warning], *place: Any) -> None:
        if not issubclass(category, InputWarning):
            show_other(message, category, *place)
        elif str(message) not in shown:
            shown.add(str(message))
            print(f"Warning: {printable(str(message))}", file=sys.stderr)

    with warnings.catch_warnings():
        warnings.simplefilter("always", InputWarning)
        warnings.showwarning = show  # type: ignore[assignment]
        try:
            build_app(commands)(arguments, prog_name="retrofit")
        except InputError as error:
            for problem in error.problems:
                print(f"Error: {printable(str(problem))}", file=sys.stderr)
            sys.exit(BAD_INPUT)
        except KeyboardInterrupt:
            sys.exit(INTERRUPTED)
