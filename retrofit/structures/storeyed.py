"""What the tower and the frame share: named definitions, and values for all storeys or for each."""

from typing import Annotated, Any, TypeVar

from pydantic import BeforeValidator, Field

from retrofit.study.schema.base import Name, Positive, Spec, as_list
from retrofit.study.schema.devices import DeviceSpec
from retrofit.study.schema.materials import MaterialSpec
from retrofit.study.schema.sections import SectionSpec

MOST_STOREYS = 200
_T = TypeVar("_T")
ByStorey = Annotated[tuple[_T, ...], Field(min_length=1), BeforeValidator(as_list)]


class StoreyedSpec(Spec):
    """A structure of storeys. A section that is not defined here is a JIS designation, made of `material`."""

    storey_heights: Annotated[tuple[Positive, ...], Field(min_length=1, max_length=MOST_STOREYS)]
    material: Name | None = None
    materials: dict[Name, MaterialSpec] = Field(default_factory=dict)
    sections: dict[Name, SectionSpec] = Field(default_factory=dict)
    devices: dict[Name, DeviceSpec] = Field(default_factory=dict)

    @property
    def definitions(self) -> dict[str, Any]:
        return {"materials": self.materials, "sections": self.sections, "devices": self.devices}

    def made_of(self, section: str, material: str | None = None) -> dict[str, str]:
        """Return the keys of a member's row that give its section, and its material unless the section has one."""
        material = material or (None if section in self.sections or section in self.devices else self.material)
        return {"section": section, "material": material} if material else {"section": section}


def of_storey(values: tuple[_T, ...], storey: int) -> _T:
    """Return the value of a storey, counted from 1."""
    return values[storey - 1] if len(values) > 1 else values[0]


def require_each_storey(table: Spec, storeys: int, *keys: str) -> None:
    """Raise unless each of the keys that is given has one value, or one for each storey."""
    for key in keys:
        values = getattr(table, key)
        if values is not None and len(values) not in (1, storeys):
            raise ValueError(f"{key} has {len(values)} values: give one, or one for each of the {storeys} storeys")
