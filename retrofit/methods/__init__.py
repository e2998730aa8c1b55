"""Analysis methods. Each is a module here with a `METHOD`, imported when a study first asks for it."""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from retrofit.methods.protocol import Method

METHODS = {
    "history": "history",
    "ida": "history",
    "grsa": "grsa",
    "pushover": "pushover",
    "limit-strength": "limit_strength",
    "static": "static",
    "buckling": "buckling",
    "response-spectrum": "response_spectrum",
}


def find_method(name: str) -> "Method":
    """Return the method of this name."""
    return import_module(f"{__name__}.{METHODS[name]}").METHOD
