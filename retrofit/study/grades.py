"""Built-in steel grades, with the building code's design strength F (Notification 2464)."""

from typing import NamedTuple

MODULUS = 205e9
THICK_PLATE = 0.040


class Grade(NamedTuple):
    """Design strengths in Pa, for plates up to 40 mm and for thicker ones."""

    thin: float
    thick: float


def _named(names: str, thin: float, thick: float | None = None) -> dict[str, Grade]:
    return dict.fromkeys(names.split(), Grade(thin * 1e6, (thick or thin) * 1e6))


GRADES = (
    _named("SS400 SN400 SN400A SN400B SN400C SM400 SMA400 STK400 STKR400", 235, 215)
    | _named("SN490 SN490B SN490C SM490 SM490Y SMA490 STK490 STKR490", 325, 295)
    | _named("BCR295", 295)
    | _named("BCP325", 325)
    | _named("STK540", 375)
    | _named("LY100", 80)
    | _named("LY225", 205)
)
