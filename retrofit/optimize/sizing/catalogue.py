"""The sections that a search chooses from (Takagi et al. 2021, Table A1)."""

from itertools import product

from retrofit.codes.member_stress import BOX, H, plated_properties
from retrofit.study.designations import parse_designation
from retrofit.study.grades import GRADES, MODULUS, THICK_PLATE

_PLATES = (9, 12, 16, 19, 22, 25, 28, 32, 36, 40)
_BEAM_FLANGES = {150: (12, 16), 200: (16, 19), 250: (19, 22, 25), 300: (25, 28, 32), 350: (32, 36)}

BOX_COLUMNS = tuple(f"BX-{size}x{size}x{t}" for size, t in product(range(250, 801, 50), _PLATES[1:]))
H_COLUMNS = tuple(
    "H-{}x{}x{}x{}".format(*sizes) for sizes in product(range(300, 901, 50), range(300, 701, 50), _PLATES, _PLATES[2:])
)
BEAMS = tuple(
    f"H-{depth}x{width}x{tw}x{tf}"
    for depth, tw, width in product(range(300, 1001, 50), _PLATES, _BEAM_FLANGES)
    for tf in _BEAM_FLANGES[width]
)


def profile(designation: str, grade: str) -> tuple[float, ...]:
    """Return the fields of `Profiles` for a box or an H section."""
    sizes = parse_designation(designation) or {}
    shape = BOX if sizes["shape"] == "box" else H
    plates = [sizes[key] * 1e-3 for key in ("depth", "width", "tw", "tf")]
    strength = GRADES[grade].thick if max(plates[2:]) > THICK_PLATE * (1 + 1e-9) else GRADES[grade].thin
    return (shape, *plates, strength, MODULUS, *plated_properties(shape, *plates))
