"""Numbers as a reader sees them."""

import math

DASH = "–"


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
    """Return demand over limit to two decimals. A ratio above one is never rounded down to 1.00."""
    if not math.isfinite(ratio):
        return number(ratio)
    return f"{max(ratio, 1.01) if ratio > 1 else ratio:,.2f}"


def counted(count: int, noun: str, plural: str = "") -> str:
    """Return a count with its noun."""
    return f"{count:,} {noun if count == 1 else plural or noun + 's'}"


def kind_title(kind: str) -> str:
    """Return a check's name in the study, such as `brb_strain`, as a heading."""
    title = " ".join(word.upper() if word == "brb" else word for word in kind.replace("-", "_").split("_"))
    return title[:1].upper() + title[1:]
