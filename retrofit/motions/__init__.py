"""Ground motions: records, design spectra, fitted waves and response spectra."""

from typing import TYPE_CHECKING

from retrofit.lazy import lazy_exports
from retrofit.motions.design_spectra import DesignSpectrum as Spectrum
from retrofit.motions.design_spectra import SpectrumSpec
from retrofit.motions.motion import Motion, resolve_motion
from retrofit.motions.schema import MotionSpec
from retrofit.motions.spectrum_table import resolve_spectrum

if TYPE_CHECKING:
    from retrofit.motions.response import response_spectra

__all__ = ["Motion", "MotionSpec", "Spectrum", "SpectrumSpec", "resolve_motion", "resolve_spectrum", "response_spectra"]
__getattr__ = lazy_exports(__name__, {"response_spectra": "response"})
