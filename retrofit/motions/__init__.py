"""Ground motions: records, design spectra, fitted waves and response spectra."""

from typing import TYPE_CHECKING, Any

from retrofit.motions.design_spectra import DesignSpectrum as Spectrum
from retrofit.motions.design_spectra import SpectrumSpec
from retrofit.motions.motion import Motion, resolve_motion
from retrofit.motions.schema import MotionSpec
from retrofit.motions.spectrum_table import resolve_spectrum

if TYPE_CHECKING:
    from retrofit.motions.response import response_spectra

__all__ = ["Motion", "MotionSpec", "Spectrum", "SpectrumSpec", "resolve_motion", "resolve_spectrum", "response_spectra"]


def __getattr__(name: str) -> Any:
    """Import the compiled spectra only on demand, so that reading a study stays quick."""
    if name == "response_spectra":
        from retrofit.motions.response import response_spectra

        return response_spectra
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
