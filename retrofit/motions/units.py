"""Units of acceleration as they are written, and the words that mark other quantities."""

import re
import unicodedata

from fe_core.model import GRAVITY

FACTORS = {
    "g": GRAVITY,
    "m/s2": 1.0,
    "gal": 0.01,
    "mm/s2": 0.001,
    "ft/s2": 0.3048,
    "in/s2": 0.0254,
    "%g": GRAVITY / 100,
    "mg": GRAVITY / 1000,
}
CHOICES = "g, m/s2, gal (cm/s2), mm/s2, ft/s2, in/s2, %g or mg"

_ALIASES = {"cm/s2": "gal", "gals": "gal", "ガル": "gal", "g's": "g", "gs": "g", "inch/s2": "in/s2"}
_PER_SECOND_SQUARED = re.compile(r"(?:/s/s|/ss|/s(?:\^|\*\*)?2|[.*·]?s\^?[-−]2)$")
_LENGTH_OR_SPEED = re.compile(r"(?:[cm]?m|in|inch|inches|ft)(/s)?|(kine)")
_VELOCITY = re.compile(r"\bvel(?:oc|ocity|ocities)?(?![a-z])|(?<![加角])速度")
_DISPLACEMENT = re.compile(r"\bdisp(?:l|lacements?)?(?![a-z])|変位|位移")
_ACCELERATION = re.compile(r"\bacc(?:el\w*)?(?![a-z])|加速度")


def _tidy(written: str) -> str:
    text = "".join(unicodedata.normalize("NFKC", written).casefold().split()).replace("\u2215", "/").rstrip(".,;")
    return _PER_SECOND_SQUARED.sub("/s2", re.sub(r"sec(?:onds?)?", "s", text))


def acceleration_unit(written: str) -> str | None:
    """Return the key in FACTORS of a unit such as `CM/SEC/SEC` or `m/s²`, if it is one of acceleration."""
    text = _tidy(written)
    text = _ALIASES.get(text, text)
    return text if text in FACTORS else None


def quantity_of(words: str, unit: str | None = None) -> str | None:
    """Return "acceleration", "velocity" or "displacement", if the unit or else the words tell which."""
    if unit and acceleration_unit(unit):
        return "acceleration"
    if unit and (other := _LENGTH_OR_SPEED.fullmatch(_tidy(unit))):
        return "velocity" if other.lastindex else "displacement"
    patterns = {"acceleration": _ACCELERATION, "velocity": _VELOCITY, "displacement": _DISPLACEMENT}
    return next((quantity for quantity, pattern in patterns.items() if pattern.search(words.casefold())), None)
