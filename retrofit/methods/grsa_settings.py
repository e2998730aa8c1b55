"""The `[grsa]` table of a study."""

from typing import Annotated, Literal

from pydantic import Field

from retrofit.study.schema.base import Count, Keyword, Positive, Spec


class Settings(Spec):
    """`linearisation = "auto"` is GSM under 40 m of height and ADM above. `alpha` corrects a design spectrum."""

    linearisation: Keyword[Literal["auto", "gsm", "adm", "dsm"]] = "auto"
    spectrum: Keyword[Literal["record", "design"]] = "record"
    alpha: Annotated[Positive, Field(le=1000)] = 75.0
    tolerance: Annotated[Positive, Field(le=0.05)] = 0.005
    iterations: Annotated[Count, Field(le=10_000)] = 200
    basis_tolerance: Annotated[Positive, Field(ge=1e-5, le=0.05)] = 0.02
