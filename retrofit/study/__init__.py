"""Model and study files: reading them, applying their scenarios, and writing them."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from retrofit.study.design import Design, MemberInfo
    from retrofit.study.files import locate
    from retrofit.study.load import load_study
    from retrofit.study.save import save_model, save_study
    from retrofit.study.schema.scenario import Scenario
    from retrofit.study.study import Study, build_design

__all__ = [
    "Design",
    "MemberInfo",
    "Scenario",
    "Study",
    "build_design",
    "load_study",
    "locate",
    "save_model",
    "save_study",
]

_MODULES = {
    "Design": "design",
    "MemberInfo": "design",
    "Scenario": "schema.scenario",
    "Study": "study",
    "build_design": "study",
    "load_study": "load",
    "locate": "files",
    "save_model": "save",
    "save_study": "save",
}


def __getattr__(name: str) -> Any:
    """Import on first use, so that a module that needs only the schema's base types loads nothing else."""
    if name not in _MODULES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_MODULES[name]}"), name)
