"""Model and study files: reading them, applying their scenarios, and writing them."""

from typing import TYPE_CHECKING

from retrofit.lazy import lazy_exports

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

_HOMES = {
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
__getattr__ = lazy_exports(__name__, _HOMES)
