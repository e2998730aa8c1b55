"""Collect the faults of a file, each with its place, so that all are reported at once."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field, replace

from retrofit.errors import InputError, Problem
from retrofit.reading import identifier
from retrofit.study import limits

Location = tuple[str | int, ...]


@dataclass
class Rows:
    """Where the items of a list came from: the rows of a table `file`, or with no file their inline positions."""

    numbers: list[int]
    file: str = ""


@dataclass
class Findings:
    """The problems and warnings of one file. `rejected` names what failed, so that its users raise no echo."""

    file: str
    problems: list[Problem] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    rows: dict[Location, Rows] = field(default_factory=dict)
    rejected: set[tuple[str, str]] = field(default_factory=set)
    prefix: Location = ()

    def of(self, file: str, *prefix: str | int) -> "Findings":
        """Return the findings of another file or table, which are reported with these."""
        return replace(self, file=file, rows={}, prefix=prefix)

    def where(self, location: Location) -> str:
        """Return a location in words: `members.csv, row 41` or `study.toml, scenarios[2].name`, counting from 1."""
        file, path = self.file, ""
        location = self.prefix + location
        for depth, part in enumerate(location):
            if isinstance(part, str):
                path += f".{part}"
            elif rows := self.rows.get(location[len(self.prefix) : depth]):
                number = rows.numbers[part]
                file, path = (f"{rows.file}, row {number}", "") if rows.file else (file, f"{path}[{number}]")
            else:
                path += f"[{part + 1}]"
        return ", ".join(filter(None, (file, path.removeprefix("."))))

    def error(self, location: Location, cause: str, remedy: str = "") -> None:
        self.problems.append(Problem(self.where(location), cause, remedy))
        if len(self.problems) > limits.PROBLEMS_SHOWN:
            raise TooManyProblemsError(
                *self.problems[:-1], Problem("", "There are more problems.", "Mend these first.")
            )

    def reject_row(self, table: str, row: Mapping[str, object]) -> None:
        """Note the names in a row that could not be read."""
        kinds = {"id": table, "group": "groups", "i": "ends", "j": "ends"}
        self.rejected |= {(kind, identifier(str(row.get(key, "")))) for key, kind in kinds.items()}

    def warn(self, location: Location, text: str) -> None:
        self.warnings.append(str(Problem(self.where(location), text)))

    @contextmanager
    def at(self, *location: str | int, defining: tuple[str, str] | None = None) -> Iterator[None]:
        """Record what the block refuses, and carry on. A problem with no place of its own gets this one.

        `defining` is the kind and name of what is then rejected.
        """
        try:
            yield
        except InputError as error:
            self.record(location, error)
            self.rejected |= {defining} if defining else set()

    def record(self, location: Location, error: InputError) -> None:
        if isinstance(error, TooManyProblemsError):
            raise error
        if not (error.problems or self.problems):
            self.error(location, "this refers to something that could not be read.")
        for problem in error.problems:
            if problem.where:
                self.problems.append(problem)
            else:
                self.error(location, problem.cause, problem.remedy)

    def settle(self) -> None:
        """Raise every problem found so far, if there is any."""
        if self.problems:
            raise InputError(*dict.fromkeys(self.problems))


class TooManyProblemsError(InputError):
    """Reading stopped, because more problems would be of no use to the reader."""
