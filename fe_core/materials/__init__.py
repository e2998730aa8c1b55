"""Stress-strain laws of fibres and force-deformation laws of links."""

from fe_core.materials.definitions import Bilinear, Concrete, Damper, Elastic, Gap, Law, Material, Steel

__all__ = ["Bilinear", "Concrete", "Damper", "Elastic", "Gap", "Law", "Material", "Steel"]
