"""Numbers as a reader sees them."""

import math

DASH = "–"
_DISPLAY_UNITS = {
    "1": (1.0, ""),
    "N": (1e-3, "kN"),
    "N m": (1e-3, "kN m"),
    "Pa": (1e-6, "MPa"),
    "m": (1e3, "mm"),
    "m3": (1.0, "m³"),
    "kg": (1e-3, "t"),
    "kg/m2": (1.0, "kg/m²"),
    "m/s2": (1.0, "m/s²"),
}


def display_unit(units: str) -> tuple[float, str]:
    """Return the factor from SI units to those an engineer reads, and their name."""
    return _DISPLAY_UNITS.get(units, (1.0, units))


def number(value: float, digits: int = 3) -> str:
    """Return a value to at least `digits` significant figures, with thousands separated; a dash for NaN."""
    if math.isnan(value):
        return DASH
    if math.isinf(value):
        return "∞" if value > 0 else "-∞"
    if value == 0:
        return "0"
    decimals = digits - 1 - math.floor(math.log10(abs(value)))
    return f"{value:.{digits - 1}e}" if decimals > 7 else f"{value:,.{max(decimals, 0)}f}"


def utilisation(ratio: float) -> str:
    """Return demand over limit rounded up to two decimals, so that a ratio that fails never reads as 1.00."""
    if not math.isfinite(ratio):
        return number(ratio)
    return f"{max(math.ceil(100 * ratio - 1e-9), 101 if ratio > 1 else -math.inf) / 100:,.2f}"


def counted(count: int, noun: str, plural: str = "") -> str:
    """Return a count with its noun."""
    return f"{count:,} {noun if count == 1 else plural or noun + 's'}"


def kind_title(kind: str) -> str:
    """Return a check's name in the study, such as `brb_strain`, as a heading."""
    kind = {"brb_cumulative": "brb_cumulative_strain"}.get(kind, kind)
    title = " ".join(word.upper() if word in ("brb", "cft") else word for word in kind.split("_"))
    return title[:1].upper() + title[1:]
