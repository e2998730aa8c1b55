"""Cross-sections: their elastic properties and their fibres."""

from fe_core.sections.section import Flange, Patch, Section, fibre_section, general
from fe_core.sections.shapes import Stiffeners, angle, box, channel, h_shape, pipe, rectangle, tee

__all__ = [
    "Flange",
    "Patch",
    "Section",
    "Stiffeners",
    "angle",
    "box",
    "channel",
    "fibre_section",
    "general",
    "h_shape",
    "pipe",
    "rectangle",
    "tee",
]
