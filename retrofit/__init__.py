"""Seismic retrofit of steel structures with buckling-restrained braces."""
