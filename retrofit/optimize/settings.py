"""The `[optimize]` table of a study. Numbers are in the study's units."""

from collections.abc import Mapping, Sequence
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, ValidationError, model_validator

from retrofit.errors import refuse, suggest
from retrofit.optimize.sizing.settings import SizingSettings
from retrofit.study.schema.base import Count, Keyword, Name, Names, NonNegative, Positive, Spec
from retrofit.study.schema.devices import CoreSpec

MOST_CAPACITIES = 10_000
DEFAULT_EVALUATIONS = 5000

Option = Keyword[Literal["keep", "brb", "brc", "remove"]]
Combination = Keyword[Literal["mean", "maximum"]]
Whole = Annotated[int, Field(strict=True, ge=0)]


def _listed(value: Any) -> Any:
    return value if isinstance(value, list | tuple) else [value]


class Sizes(Spec):
    """Yield forces or slips: those listed in `values`, or from `min` to `max`, in steps if `step` is given."""

    values: tuple[NonNegative, ...] = ()
    min: NonNegative | None = None
    max: Positive | None = None
    step: Positive | None = None

    @model_validator(mode="after")
    def _complete(self) -> Self:
        if self.values and (self.min, self.max, self.step) == (None, None, None):
            return self
        if self.values or self.min is None or self.max is None:
            raise ValueError("give a value, a list of values, or min and max")
        if self.min >= self.max:
            raise ValueError(f"min ({self.min:g}) must be below max ({self.max:g})")
        if self.step and not 1 <= (self.max - self.min) / self.step + 1e-9 <= MOST_CAPACITIES:
            raise ValueError(f"step must divide the range into 1 to {MOST_CAPACITIES:,} parts")
        return self

    @property
    def continuous(self) -> bool:
        return not self.values and self.step is None

    @property
    def listed(self) -> tuple[float, ...]:
        """The sizes in rising order; of a continuous range, its two ends."""
        if self.min is None or self.max is None:
            return tuple(sorted(set(self.values)))
        if self.step is None:
            return self.min, self.max
        steps = range(int((self.max - self.min) / self.step + 1e-9) + 1)
        return tuple(float(f"{self.min + k * self.step:.12g}") for k in steps)


def _sizes(value: Any) -> Any:
    return value if isinstance(value, dict | Sizes) else {"values": _listed(value)}


AnySizes = Annotated[Sizes, BeforeValidator(_sizes, json_schema_input_type=float | list[float] | Sizes)]


class Choice(CoreSpec):
    """What may be done at some places, each a group or a member, and the core of the device that may go there."""

    groups: Names = ()
    members: Names = ()
    options: Annotated[tuple[Option, ...], Field(min_length=1)] = ("keep", "brb")
    yield_force: AnySizes | None = None  # type: ignore[assignment]
    slip: AnySizes | None = None
    staged: bool | None = None

    @property
    def device(self) -> str | None:
        return next((option for option in self.options if option in ("brb", "brc")), None)

    @model_validator(mode="after")
    def _complete(self) -> Self:
        if not (self.groups or self.members):
            raise ValueError("this selects nothing: give groups or members")
        if "brb" in self.options and "brc" in self.options:
            raise ValueError('a place takes a "brb" or a "brc", not either')
        if self.device is None:
            return self
        self.allow_one("stiffness", "stiffness_ratio", "end_area")
        if self.yield_force and not self.yield_force.listed[0]:
            raise ValueError('a yield_force must be above 0: for no brace, offer "remove"')
        if self.slip and (self.device != "brb" or any(one.continuous for one in (self.slip, self.yield_force) if one)):
            raise ValueError('slip needs the option "brb", and lists or steps for both slip and yield_force')
        if self.slip and self.yield_force and len(self.slip.listed) * len(self.yield_force.listed) > MOST_CAPACITIES:
            raise ValueError(f"slip and yield_force make more than {MOST_CAPACITIES:,} pairs")
        has_steel = self.fy is not None or self.material is not None
        if self.yield_force is None and (self.area is None or self.fy is None):
            raise ValueError("give the device's yield_force, or its area and fy")
        if self.yield_force is not None and (self.area is not None) == has_steel:
            raise ValueError("with yield_force, give either the core's fy or material, or a fixed area")
        return self


class CountRule(Spec):
    """How many members, or places, take one of the options. `groups` limits the count to those places."""

    options: Annotated[tuple[Option, ...], Field(min_length=1)] = ("brb", "brc")
    of: Keyword[Literal["members", "places"]] = "members"
    groups: Names = ()
    exactly: Whole | None = None
    at_least: Whole | None = None
    at_most: Whole | None = None

    @model_validator(mode="after")
    def _bounded(self) -> Self:
        if (self.exactly is None) == (self.at_least is None and self.at_most is None):
            raise ValueError("give exactly, or else at_least, at_most or both")
        return self


class Constraint(Spec):
    """An upper bound on a response. A check needs no `max`: it must pass."""

    response: Name
    max: Positive | None = None
    combine: Combination | None = None


def _constraint(value: Any) -> Any:
    return {"response": value} if isinstance(value, str) else value


class Prices(Spec):
    """Unit prices in any one currency: for each device, by its yield force and its steel, and for each removal."""

    brb: NonNegative = 0.0
    brc: NonNegative | None = None
    yield_force: NonNegative = 0.0
    steel: NonNegative = 0.0
    removal: NonNegative = 0.0


class SingleOscillator(Spec):
    """A first sizing from the performance curve: for a target drift, or else the curve's best point."""

    direction: Keyword[Literal["x", "y"]] = "x"
    drift: Annotated[Positive, Field(le=0.1)] | None = None
    alpha: Positive | None = None


Algorithm = Literal["auto", "enumerate", "ga", "island-ga", "pso", "mopso", "nsga2", "single-oscillator"]
Objectives = Annotated[tuple[Name, ...], BeforeValidator(_listed, json_schema_input_type=str | list[str])]
AnyConstraint = Annotated[Constraint, BeforeValidator(_constraint, json_schema_input_type=str | Constraint)]


class SearchSettings(Spec):
    """One search: what may change, what to minimise, what must hold, and how long to look."""

    start_from: Name | None = None
    choices: tuple[Choice, ...] = ()
    tie: tuple[Names, ...] = ()
    mirror: tuple[Keyword[Literal["x", "y"]], ...] = ()
    forbid: Names = ()
    counts: tuple[CountRule, ...] = ()
    sizing: SizingSettings | None = None

    minimize: Objectives = ()
    combine: Combination = "mean"
    constraints: tuple[AnyConstraint, ...] = ()
    prices: Prices | None = None

    method: Keyword[Literal["grsa", "reduced", "direct", "history"]] | None = None
    motions: Names = ()
    single_oscillator: SingleOscillator | None = None

    algorithm: Keyword[Algorithm] = "auto"
    seed: Whole = 1
    evaluations: Count | None = None
    minutes: Positive | None = None
    population: Annotated[Count, Field(ge=4, le=100_000)] = 30
    islands: Annotated[Count, Field(ge=2, le=1000)] = 4
    finalists: Annotated[Count, Field(le=100)] = 5

    def given(self) -> dict[str, Any]:
        """Return the keys that differ from their defaults."""
        fields = SearchSettings.model_fields
        return {key: getattr(self, key) for key, field in fields.items() if getattr(self, key) != field.default}

    def changed(self, changes: Mapping[str, Any]) -> "SearchSettings":
        """Return these settings with other values for some keys."""
        try:
            return SearchSettings.model_validate({**self.given(), **changes})
        except ValidationError as error:
            first = error.errors()[0]
            raise refuse(str(first["loc"][0]), f"{first['msg']}.") from error


class OptimizeSettings(SearchSettings):
    """The study's search. The keys of one of the `variants` take the place of these when it is chosen."""

    variants: dict[Name, SearchSettings] = Field(default_factory=dict)

    def with_variants(self, names: Sequence[str]) -> SearchSettings:
        """Return the search with each of these variants applied in turn."""
        changes: dict[str, Any] = {}
        for name in names:
            if (variant := self.variants.get(name)) is None:
                raise refuse("[optimize.variants]", f'there is no variant "{name}".', suggest(name, self.variants))
            changes |= {key: getattr(variant, key) for key in variant.model_fields_set}
        return self.changed(changes)
