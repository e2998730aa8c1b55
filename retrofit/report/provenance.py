"""How the results were made, from their attributes."""

import json

import xarray as xr

from retrofit.report.lookup import in_time

METHODS = {
    "history": "Nonlinear time history",
    "grsa": "Generalised response spectrum",
    "limit-strength": "Limit strength calculation",
    "ida": "Incremental dynamic analysis",
}
STEPPING = {"dt": "Time step (s)", "hht_alpha": "HHT alpha", "free_vibration": "Free vibration (s)"}


def method_title(results: xr.Dataset) -> str:
    """Return the method of analysis in words."""
    method = str(results.attrs.get("method", ""))
    return METHODS.get(method, method.replace("-", " ").capitalize())


def provenance(results: xr.Dataset) -> dict[str, str]:
    """Return the method, the settings of the analysis, the solver and the version, under their headings."""
    settings = json.loads(results.attrs.get("study") or "{}").get("analysis", {})
    method = str(results.attrs.get("method", ""))
    keys = {"geometry": "Geometry", "gravity": "Gravity", "dead_load": "Dead load", "combine": "Motions combined by"}
    keys |= {"damping": "Damping"} if method in ("history", "ida", "grsa", "response-spectrum") else {}
    keys |= STEPPING if in_time(results) else {}
    keys[method.replace("-", "_")] = "Settings"
    if damping := settings.get("damping"):
        used = ("type", "ratio", "periods", "modes", "count" if damping.get("type") == "modal" else "tangent")
        settings["damping"] = {key: damping.get(key) or None for key in used}
    facts = {
        "Method": method_title(results),
        **{heading: _setting(settings.get(key)) for key, heading in keys.items()},
        "Solver": results.attrs.get("solver"),
        "Program": f"retrofit {results.attrs.get('package_version', '')}",
        "Fingerprint": results.attrs.get("fingerprint"),
    }
    return {heading: str(value) for heading, value in facts.items() if value}


def input_hashes(results: xr.Dataset) -> dict[str, str]:
    """Return the SHA-256 of each input file."""
    return dict(json.loads(results.attrs.get("input_hashes") or "{}"))


def _setting(value: object) -> str:
    if isinstance(value, dict):
        return "; ".join(f"{key.replace('_', ' ')}: {text}" for key, item in value.items() if (text := _setting(item)))
    if isinstance(value, list):
        return ", ".join(map(_setting, value))
    return {True: "yes", False: "no"}[value] if isinstance(value, bool) else "" if value is None else str(value)
