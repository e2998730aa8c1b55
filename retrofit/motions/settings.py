"""The base class and the value types that the tables of motions and of spectra share."""

from typing import Annotated, Any

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field

from retrofit.motions.units import CHOICES, acceleration_unit


def _known_unit(written: Any) -> str:
    if not isinstance(written, str) or (unit := acceleration_unit(written)) is None:
        raise ValueError(f"{written!r} is not a unit of acceleration. Use {CHOICES}.")
    return unit


Positive = Annotated[float, Field(gt=0, le=1e6)]
AccelerationUnit = Annotated[str, BeforeValidator(_known_unit)]


class Settings(BaseModel):
    """A table of a study file."""

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False)
