"""The `[limit_strength]` table."""

from typing import Annotated, Literal

from pydantic import Field

from retrofit.study.schema.base import Name, NonNegative, Positive, Spec

Direction = Literal["x", "-x", "y", "-y"]
Drift = Annotated[float, Field(gt=0, le=0.1)]


class LimitStrengthSettings(Spec):
    """Allowable-stress design and the limit strength calculation of a steel building."""

    directions: Annotated[tuple[Direction, ...], Field(min_length=1)] = ("x", "-x", "y", "-y")
    zone: Annotated[float, Field(gt=0, le=2, description="Z.")] = 1.0
    soil: Literal[1, 2, 3] = 2
    design_period: Positive | None = Field(
        default=None, description="For Ai and Rt, in s. Default: 0.03 x height in m."
    )
    rt: Annotated[float, Field(gt=0, le=1)] | None = Field(default=None, description="Default: from period and soil.")
    c0: Positive = Field(default=0.2, description="Standard shear coefficient of the allowable-stress design.")
    long_term_loads: Name = Field(default="long-term", description="The load case of dead and frame-design live load.")
    seismic_weight: Name = Field(
        default="seismic-weight", description="The load case whose weight the Ai loads follow."
    )
    gravity_in_earthquake: Literal["long-term", "seismic-weight"] = "long-term"

    design_drift: Drift = 1 / 200
    deflection: Annotated[NonNegative, Field(le=0.1, description="Long-term sag over span; 0 for no rule.")] = 1 / 300
    rank: Literal["FA", "FB", "FC", "FD"] = Field(default="FB", description="The worst width-thickness rank allowed.")
    flange_to_web: NonNegative = Field(
        default=1.3, description="Least flange over web thickness of a beam; 0 for no rule."
    )
    column_to_beam: NonNegative = Field(
        default=1.5, description="Least ratio of plastic moments in a floor; 0 for no rule."
    )
    equal_depths: bool = Field(
        default=True, description="One depth along a column, and for a floor's beams on box columns."
    )
    beam_bracing: NonNegative = Field(
        default=0.0, description="Spacing of beams' lateral bracing in m; 0 for fully held."
    )

    safety_drift: Drift = 1 / 75
    buckling: Literal["limit", "fail"] = Field(
        default="limit", description="Earlier buckling sets the limit, or fails a check."
    )
    buckling_stress: Literal["combined", "axial"] = Field(
        default="combined", description="Whether a column's bending counts."
    )
    gamma: Annotated[float, Field(ge=0, le=0.25, description="Gamma 1 of the equivalent damping.")] = 0.25
    p: Positive | None = Field(default=None, description="Factor on the demand. Default: from the number of storeys.")
    q: Positive | None = Field(default=None, description="Factor on the demand. Default: from the effective mass.")
    steps: Annotated[int, Field(ge=10, le=5000)] = 100

    ultimate_drift: Drift = Field(
        default=1 / 80, description="The drift at which the ultimate lateral strength is read."
    )
    ultimate_c0: Positive = 1.0
    ds: Positive | None = Field(default=None, description="Default: from the members' ranks.")
    require_ultimate_strength: bool = Field(
        default=False, description="Make strength against Ds a check, not only a figure."
    )
