"""Read a model: from its file and tables, from a dictionary, or from a generator."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from retrofit.errors import suggest
from retrofit.reading.collector import collector_paused
from retrofit.structures import GENERATORS, generator
from retrofit.study.assembly import assemble
from retrofit.study.design import Design
from retrofit.study.findings import Findings, Location
from retrofit.study.mistakes import check_model
from retrofit.study.schema import rows
from retrofit.study.schema.base import Spec
from retrofit.study.schema.model import ModelFile
from retrofit.study.tables import TableFile, read_table
from retrofit.study.units import Units
from retrofit.study.validation import salvage, validate

MODEL_TABLES: dict[str, type[Spec]] = {
    "nodes": rows.NodeRow,
    "members": rows.MemberRow,
    "supports": rows.SupportRow,
    "springs": rows.SpringRow,
}
LOAD_TABLES: dict[str, type[Spec]] = {"nodal": rows.NodalLoadRow, "members": rows.MemberLoadRow}


@dataclass(frozen=True)
class LoadedModel:
    """A model as it was written, with its tables inline; what it describes; and the hash of each table's file."""

    file: ModelFile
    design: Design
    hashes: dict[str, str] = field(default_factory=dict)


@collector_paused()
def read_model(tables: dict[str, Any], folder: Path, findings: Findings) -> LoadedModel | None:
    """Return as much of a model as is valid, or None if nothing is. Its problems are left in `findings`."""
    reader = _TableReader(folder, findings, validate(Units, tables.get("units", {}), Findings("")) or Units())
    tables = reader.inlined(tables, MODEL_TABLES, ())
    if isinstance(cases := tables.get("loads"), dict):
        tables["loads"] = {name: reader.inlined(case, LOAD_TABLES, ("loads", name)) for name, case in cases.items()}
    file = salvage(ModelFile, tables, findings)
    if file is None:
        return None
    design = assemble(file, findings)
    check_model(design, file, findings)
    return LoadedModel(file, design, reader.hashes)


@dataclass
class _TableReader:
    folder: Path
    findings: Findings
    units: Units
    hashes: dict[str, str] = field(default_factory=dict)

    def inlined(self, holder: Any, schemas: dict[str, type[Spec]], location: Location) -> Any:
        """Return the tables with the rows of each file that they name in its place."""
        if not isinstance(holder, dict):
            return holder
        named = [key for key in schemas if isinstance(holder.get(key), str | dict)]
        return holder | {key: self._rows(holder[key], schemas[key], (*location, key)) for key in named}

    def _rows(self, written: Any, schema: type[Spec], location: Location) -> list[dict[str, Any]]:
        findings, name = self.findings, str(location[-1])
        written = {"file": written} if isinstance(written, str) else written
        if source := validate(TableFile, written, findings.of(findings.file, *findings.prefix, *location)):
            with findings.at(*location):
                table = read_table(source.grid(self.folder, name), name, schema, self.units, findings)
                findings.rows[location], self.hashes[source.file] = table.origin, table.sha256
                for row in table.rejected:
                    findings.reject_row(name, row)
                return table.rows
        findings.rejected.add((name, "*"))
        return []


def generate_model(structure: dict[str, Any], findings: Findings) -> LoadedModel | None:
    """Return the model of a `[structure]` table, or None. `findings` are those of that table."""
    kind = structure.get("type")
    if not isinstance(kind, str) or kind not in GENERATORS:
        cause = f'type "{kind}" is not known.' if kind else '"type" is missing.'
        findings.error((), cause, suggest(str(kind), GENERATORS))
        return None
    module = generator(kind)
    given = {key: value for key, value in structure.items() if key != "type" or key in module.Parameters.model_fields}
    if parameters := validate(module.Parameters, given, findings):
        with findings.at():
            if model := read_model(module.generate(parameters), Path(), findings):
                model.design.parameters = parameters
            return model
    return None
