"""JIS designations of rolled and formed sections, such as H-400x200x8x13. Fillets and corner radii are ignored."""

import re
import unicodedata
from typing import Any

_PLATED = ("depth", "width", "tw", "tf")
_BOX = {4: _PLATED, 3: ("depth", "width", "tw tf"), 2: ("depth width", "tw tf")}
_FAMILIES: dict[tuple[str, ...], tuple[str, dict[int, tuple[str, ...]]]] = {
    ("h", "bh", "i"): ("h", {4: _PLATED}),
    ("□", "box", "b", "bx", "rhs", "shs", "口"): ("box", _BOX),
    ("○", "◯", "φ", "ø", "p", "pipe", "chs"): ("pipe", {2: ("diameter", "t")}),
    ("l",): ("angle", {3: ("depth", "width", "t"), 2: ("depth width", "t")}),
    ("[", "c"): ("channel", {4: _PLATED}),
    ("t", "ct"): ("tee", {4: _PLATED}),
    ("fb", "pl"): ("rectangle", {2: ("width", "depth")}),
}
DESIGNATION_PATTERN = r"^\D{1,5}[\d.]+( ?[xX×*] ?[\d.]+){1,3}$"
_FORM = re.compile(r"([^\d\-−‐]{1,4})[-−‐]?(\d[\d.]{0,7}(?:[x×*]\d[\d.]{0,7}){1,3})")


def parse_designation(text: str) -> dict[str, Any] | None:
    """Return the shape and the dimensions in mm that a designation stands for, or None if it is not one."""
    found = _FORM.fullmatch(unicodedata.normalize("NFKC", text).lower().replace(" ", ""))
    if not found:
        return None
    try:
        sizes = [float(size) for size in re.split(r"[x×*]", found[2])]
    except ValueError:
        return None
    if found[1] in ("c", "[") and len(sizes) == 4 and sizes[2] > 2 * sizes[3]:
        return None  # A lipped channel, whose third number is the lip.
    for prefixes, (shape, layouts) in _FAMILIES.items():
        if found[1] in prefixes and len(sizes) in layouts and min(sizes) > 0:
            pairs = zip(layouts[len(sizes)], sizes, strict=True)
            return {"shape": shape} | {key: size for keys, size in pairs for key in keys.split()}
    return None
