"""Search for the best retrofit."""

from typing import TYPE_CHECKING

from retrofit.lazy import lazy_exports

if TYPE_CHECKING:
    from retrofit.optimize.oscillator import Oscillator
    from retrofit.optimize.session import optimize

__all__ = ["Oscillator", "optimize"]
__getattr__ = lazy_exports(__name__, {"Oscillator": "oscillator", "optimize": "session"})
