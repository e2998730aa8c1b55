"""Models from and to other programs."""

from retrofit.exchange.conversion import Conversion
from retrofit.exchange.opensees.reader import read_opensees
from retrofit.exchange.sap2000 import read_sap2000

__all__ = ["Conversion", "read_opensees", "read_sap2000"]
