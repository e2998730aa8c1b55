"""The report's tabs. Every module here defines one `VIEW`, and is found without being listed."""

import importlib
import pkgutil

import xarray as xr

from retrofit.report.blocks import View


def views_of(results: xr.Dataset) -> list[View]:
    """Return, in order, the views whose variables the results hold."""
    views = [importlib.import_module(f"{__name__}.{module.name}").VIEW for module in pkgutil.iter_modules(__path__)]
    held = [view for view in views if all(name in results.variables and results[name].size for name in view.needs)]
    return sorted(held, key=lambda view: view.order)
