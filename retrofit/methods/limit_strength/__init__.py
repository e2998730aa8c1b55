"""Allowable-stress design and the limit strength calculation of a steel building (Takagi et al. 2021)."""

from retrofit.methods.limit_strength.method import METHOD

__all__ = ["METHOD"]
