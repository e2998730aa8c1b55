"""The `[checks]` table of a study. Forces are in the study's units, and strains in yield strains."""

from typing import Literal

from pydantic import Field

from retrofit.study.schema.base import Names, Positive, Spec


class CheckSettings(Spec):
    """What every check takes. The limit is divided by `safety_factor`."""

    enabled: bool = True
    safety_factor: Positive = 1.0


class MemberSettings(CheckSettings):
    """`only` and `exclude` name groups or members."""

    only: Names = ()
    exclude: Names = ()


class UltimateStrain(MemberSettings):
    """`limits` gives groups or members an ultimate strain, in place of the formulas."""

    limits: dict[str, Positive] = Field(default_factory=dict)
    cap: Positive = 20.0
    stiffener_exponent: float = Field(default=0.18, ge=-1, le=1)
    pipe_range: tuple[Positive, Positive] = (0.03, 0.09)


class ServiceStrain(MemberSettings):
    """For members whose role is primary, or those in `only`."""

    limit: Positive = 2.0


class BrbStrain(MemberSettings):
    limit: Positive = 20.0


class BrbCumulative(MemberSettings):
    limit: Positive = 140.0


class MemberYield(MemberSettings):
    """`hinge_rotation` is the plastic rotation, in rad, that a member with hinges may reach."""

    hinge_rotation: Positive | None = None


class BucklingRatio(MemberSettings):
    """ASCE 10 applies to angles only; the ends are those of every angle that is not a leg."""

    rule: Literal["japan", "asce10"] = "japan"
    limit: Positive = 1.0
    slender_plates: bool = True
    eccentric_ends: Literal[0, 1, 2] = 2
    restrained_ends: Literal[0, 1, 2] = 0


class Drift(CheckSettings):
    """`at` chooses between the levels' mean displacements and the worst of those and the outermost lines."""

    limit: Positive = 0.01
    residual: Positive | None = None
    at: Literal["worst", "centre"] = "worst"


class BaseShear(CheckSettings):
    """A force, or a `coefficient` on the total weight."""

    limit: Positive | None = None
    coefficient: Positive | None = None

    def model_post_init(self, context: object) -> None:
        if self.enabled:
            self.require_one("limit", "coefficient")


class Collapse(CheckSettings):
    """The displacement over height, or the storey drift, that counts as collapse."""

    drift: Positive = 0.1


class Checks(Spec):
    """A table here asks for its check, or changes or turns off one that the method makes anyway."""

    ultimate_strain: UltimateStrain | None = None
    service_strain: ServiceStrain | None = None
    brb_strain: BrbStrain | None = None
    brb_cumulative: BrbCumulative | None = None
    member_yield: MemberYield | None = None
    member_buckling: MemberSettings | None = None
    buckling_ratio: BucklingRatio | None = None
    bearing: CheckSettings | None = None
    drift: Drift | None = None
    base_shear: BaseShear | None = None
    collapse: Collapse | None = None
    details: CheckSettings | None = None
