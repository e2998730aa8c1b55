"""A calculation sheet as data: each formula with its numbers, source, range and verdict."""

import math
import re
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

Verdict = Literal["pass", "fail", "not checked"]
SI_PER_UNIT = {
    "": 1.0,
    "rad": 1.0,
    "%": 0.01,
    "°": math.pi / 180,
    "mm": 1e-3,
    "mm²": 1e-6,
    "kN": 1e3,
    "kN·m": 1e3,
    "kN·m²": 1e3,
    "kN/mm": 1e6,
    "MPa": 1e6,
}
SYMBOL = re.compile(r"\{([^{}]+)\}")


def figure(value: float) -> str:
    """Return a number to four figures, or whole and grouped from a thousand up."""
    if not math.isfinite(value):
        return "∞" if value > 0 else "–"
    return f"{value:,.0f}" if abs(value) >= 999.95 else f"{value:.4g}"


class Quantity(NamedTuple):
    """A value in SI units, and the unit in which it is shown."""

    value: float
    unit: str = ""

    def __str__(self) -> str:
        if self.unit == "rad" and self.value:
            return f"1/{1 / self.value:.0f} rad"
        return f"{figure(self.value / SI_PER_UNIT[self.unit])} {self.unit}".strip().replace(" °", "°")


@dataclass(frozen=True)
class Line:
    """A step of a calculation, or a check if it has a verdict."""

    title: str
    formula: str
    numbers: str
    result: str
    source: str
    valid_for: str = ""
    verdict: Verdict | None = None
    ratio: float = math.nan


@dataclass(frozen=True)
class Table:
    """Rows of text under their headings."""

    title: str
    header: list[str]
    rows: list[list[str]]
    note: str = ""

    def is_numeric(self, column: int) -> bool:
        """Return whether a column holds only numbers and blanks."""
        return all(re.fullmatch(r"[-+\d.,e–]*", row[column]) for row in self.rows)


@dataclass(frozen=True)
class Plot:
    """Named curves, each a list of x and a list of y, in the units that the axes' titles state."""

    title: str
    x_title: str
    y_title: str
    curves: dict[str, tuple[list[float], list[float]]]


@dataclass
class Part:
    """The calculation of one brace or connection. Formulas name earlier symbols in braces: "{A} × {F}"."""

    title: str
    symbols: dict[str, Quantity] = field(default_factory=dict)
    inputs: list[str] = field(default_factory=list)
    lines: list[Line] = field(default_factory=list)
    plots: list[Plot] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)

    def given(self, title: str, symbol: str, value: float, unit: str = "") -> None:
        """Record an input."""
        self.symbols[symbol] = Quantity(value, unit)
        self.inputs.append(f"{title} {symbol} = {self.symbols[symbol]}")

    def step(self, title: str, equation: str, result: Quantity, source: str, valid_for: str = "") -> None:
        """Record "symbol = formula" with its result; a symbol alone is a result that no one formula gives."""
        symbol, _, formula = equation.partition(" = ")
        numbers = "" if SYMBOL.fullmatch(formula) else SYMBOL.sub(self._number, formula)
        self.symbols[symbol] = result
        self.lines.append(Line(title, SYMBOL.sub(r"\1", equation), numbers, str(result), source, valid_for))

    def check(self, title: str, demand: str, limit: str, source: str, outside: str = "") -> None:
        """Record that one symbol must not exceed another. `outside` says why the formula does not apply."""
        acting, allowed = self.symbols[demand], self.symbols[limit]
        ratio = acting.value / allowed.value
        verdict: Verdict = "fail" if ratio > 1 else "pass" if ratio <= 1 and not outside else "not checked"
        numbers = f"{acting} {'>' if ratio > 1 else '≤'} {allowed}"
        formula = f"{demand} ≤ {limit}"
        self.lines.append(Line(title, formula, numbers, f"ratio {ratio:.3f}", source, outside, verdict, ratio))

    def skip(self, title: str, reason: str) -> None:
        """Record a check that could not be made."""
        self.lines.append(Line(title, "", "", "", "", reason, "not checked"))

    def _number(self, match: re.Match[str]) -> str:
        quantity = self.symbols[match[1]]
        raised = match.string[match.end() :].startswith("²")
        divisor = match.string[: match.start()].endswith("/ ") and not quantity.unit.isalpha()
        return f"({quantity})" if quantity.unit and (raised or divisor) else str(quantity)

    @property
    def governing(self) -> tuple[str, str]:
        """The title and the ratio of the check that decides the verdict."""
        order = {"fail": 2, "not checked": 1, "pass": 0}
        checks = [line for line in self.lines if line.verdict]
        worst = max(checks, key=lambda line: (order[line.verdict or "pass"], line.ratio))
        return worst.title, "" if math.isnan(worst.ratio) else f"{worst.ratio:.2f}"

    @property
    def verdict(self) -> str:
        """The part's outcome: "fail", "incomplete", "pass", or nothing if it has no check."""
        verdicts = {line.verdict for line in self.lines}
        outcomes = (("fail", "fail"), ("not checked", "incomplete"), ("pass", "pass"))
        return next((outcome for verdict, outcome in outcomes if verdict in verdicts), "")


@dataclass
class Sheet:
    """Everything that `retrofit detail` prints: the parts, and the tables that sum them up."""

    title: str
    parts: list[Part] = field(default_factory=list)
    tables: list[Table] = field(default_factory=list)
