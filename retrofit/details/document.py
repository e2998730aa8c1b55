"""Everything that `retrofit detail` works out from a study, or from a file of details alone."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path

from retrofit.details.brace_sheet import brace_part
from retrofit.details.buckling_sheet import add_core_buckling
from retrofit.details.connection_sheet import connection_part, connection_table
from retrofit.details.loading_sheet import add_loading, add_storey
from retrofit.details.page import write_page
from retrofit.details.placement import details_of
from retrofit.details.refusals import located, require
from retrofit.details.resolve import place_of, resolve_brace, resolve_connection
from retrofit.details.scenario_sheet import ScenarioSheet
from retrofit.details.schedule import Entry, schedule_table, write_schedule
from retrofit.details.schema import DetailFile, Details
from retrofit.details.sheet import Sheet, Table
from retrofit.details.sizing import size_cores, sizing_parts
from retrofit.errors import refuse
from retrofit.evaluation import OK
from retrofit.study import Scenario, Study, load_study, locate, save_study
from retrofit.study.files import read_toml
from retrofit.study.findings import Findings
from retrofit.study.units import Units
from retrofit.study.validation import validate


@dataclass
class Document:
    """A sheet, with the schedule and the sized scenario behind it. `unfinished` names analyses that stopped."""

    name: str
    sheet: Sheet
    schedule: list[Entry] = field(default_factory=list)
    sized: tuple[Study, Scenario] | None = None
    unfinished: list[str] = field(default_factory=list)

    def write(self, folder: Path) -> list[Path]:
        """Write the sheet and whatever else there is, and return the files."""
        paths = [folder / "sheet.html"]
        write_page(self.sheet, paths[0])
        if self.schedule:
            paths += write_schedule(self.schedule, folder)
        if self.sized:
            paths.append(folder / "sized.toml")
            study, scenario = self.sized
            others = [other for other in study.scenarios if other.name != scenario.name]
            save_study(study, paths[-1], [*others, scenario], without=["optimize"])
        return paths


def build_document(source: str | Path, scenarios: Sequence[str] = ()) -> Document:
    """Return the calculations of a file or a case, for the named scenarios or for all."""
    path = locate(source)
    tables = read_toml(path).tables
    name = path.resolve().parent.name if path.stem == "study" else path.stem
    if "details" in tables and not tables.keys() & {"model", "structure"}:
        require(not scenarios, path.name, "has no scenarios to choose from.", "Leave out --scenario.")
        file = _detail_file(tables, path.name)
        document = Document(name, Sheet(file.title or name))
        with located(f"{path.name}, "):
            _add_lone_parts(document, file.details, file.units)
    else:
        study = load_study(path)
        chosen = [study.scenario(scenario) for scenario in scenarios] or study.scenarios
        document = Document(name, Sheet(study.spec.title or name))
        with located(f"{path.name}, "):
            _add_lone_parts(document, details_of(study), study.units)
        _add_scenarios(document, study, chosen)
    if not document.sheet.parts:
        raise refuse(path.name, "has nothing to detail.", "Add [details] tables, or a scenario with BRBs.")
    if rows := [[part.title, *part.governing, part.verdict] for part in document.sheet.parts if part.verdict]:
        document.sheet.tables.append(Table("Verdicts", ["Part", "Governing check", "Ratio", "Verdict"], rows))
    return document


def _detail_file(tables: dict, name: str) -> DetailFile:
    findings = Findings(name)
    file = validate(DetailFile, tables, findings)
    findings.settle()
    assert file is not None
    remedy = "Put it in a study that has a model."
    require(not file.details.sizing, f"{name}, details.sizing", "needs a structure.", remedy)
    for kind, items in (("braces", file.details.braces), ("connections", file.details.connections)):
        for item in items:
            require(not item.placed, f"{name}, {place_of(kind, item.name)}groups", "need a structure.", remedy)
    return file


def _add_lone_parts(document: Document, details: Details, units: Units) -> None:
    braces = [resolve_brace(detail, units) for detail in details.braces if not detail.placed]
    joints = [(detail, resolve_connection(detail, units)) for detail in details.connections]
    parts = document.sheet.parts
    for brace in braces:
        part = brace_part(brace.detail.name, brace)
        add_storey(part, brace, units)
        add_loading(part, brace, units)
        if brace.detail.core_buckling and not add_core_buckling(part, brace, units):
            document.unfinished.append(f"{brace.detail.name}: core buckling")
        part.notes += filter(None, [brace.detail.note])
        parts.append(part)
    for detail, joint in joints:
        if not detail.placed:
            force = detail.force and detail.force * units.factor("force")
            parts.append(connection_part(detail.name, joint, detail.strength, force))
            parts[-1].notes += filter(None, [detail.note])
    if joints:
        document.sheet.tables.append(connection_table(joints, units))


def _add_scenarios(document: Document, study: Study, scenarios: Sequence[Scenario]) -> None:
    if settings := details_of(study).sizing:
        sizing = size_cores(study, settings)
        document.sheet.parts += sizing_parts(sizing, settings)
        document.sized = None if sizing.doubt else (study, sizing.scenario)
    for scenario in scenarios:
        found = ScenarioSheet(study, scenario)
        document.sheet.parts += found.parts
        document.schedule += found.entries
        if found.status != OK:
            document.unfinished.append(f"{scenario.name}: {found.status}")
    if document.schedule:
        document.sheet.tables.append(schedule_table(document.schedule))
