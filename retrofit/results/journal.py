"""Finished analyses on disk, so that an interrupted assessment resumes. Each is one file of arrays and JSON."""

import hashlib
import json
import shutil
import warnings
import zipfile
from collections.abc import Sequence
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np

import fe_core
import retrofit
from retrofit.atomic import replacing
from retrofit.errors import InputError, InputWarning
from retrofit.evaluation import Outcome
from retrofit.findings import Finding, Rule
from retrofit.variables import Variable, Variables

FORMAT_VERSION = 1


@cache
def _code_hash() -> str:
    digest = hashlib.sha256()
    for package in (fe_core, retrofit):
        for path in sorted(Path(package.__path__[0]).rglob("*.py")):
            digest.update(path.read_bytes())
    return digest.hexdigest()


class Journal:
    """A file's name is a hash of the study, the task and the program, so nothing stale is ever read back."""

    def __init__(self, folder: Path, fingerprint: str) -> None:
        self._folder, self._fingerprint = folder, fingerprint
        self.resumed = 0

    def _path(self, task: Sequence[Any]) -> Path:
        key = json.dumps([self._fingerprint, _code_hash(), *task])
        return self._folder / f"{hashlib.sha256(key.encode()).hexdigest()[:32]}.npz"

    def write(self, task: Sequence[Any], outcome: Outcome) -> None:
        try:
            write_outcome(outcome, self._path(task))
        except InputError:
            message = f"{self._folder} cannot be written, so this run could not resume. Is the disk full?"
            warnings.warn(message, InputWarning, stacklevel=1)

    def read(self, task: Sequence[Any]) -> Outcome | None:
        """Return the kept analysis; None if there is none or it is damaged."""
        try:
            outcome = read_outcome(self._path(task))
        except (OSError, ValueError, LookupError, TypeError, EOFError, NotImplementedError, zipfile.BadZipFile):
            return None
        self.resumed += 1
        return outcome

    def discard(self) -> None:
        shutil.rmtree(self._folder, ignore_errors=True)


def write_outcome(outcome: Outcome, path: Path) -> None:
    arrays: dict[str, Any] = {}

    def put(values: Any) -> str:
        array = np.asarray(values)
        arrays[key := f"a{len(arrays)}"] = array.astype(str) if array.dtype == object else array
        return key

    index = {
        "format": FORMAT_VERSION,
        "status": outcome.status,
        "integration": outcome.integration,
        "warnings": outcome.warnings,
        "labels": {dim: np.asarray(values).tolist() for dim, values in outcome.variables.labels.items()},
        "variables": {name: v._replace(values=put(v.values)) for name, v in outcome.variables.arrays.items()},
        "findings": [
            {
                "rule": finding.rule,
                "arrays": {
                    name: put(getattr(finding, name)) for name in ("subjects", "demand", "limit", "time", "reason")
                },
                "terms": {name: put(values) for name, values in finding.terms.items()},
                "scalars": {"subject_type": finding.subject_type, "safety_factor": finding.safety_factor},
            }
            for finding in outcome.findings
        ],
    }
    with replacing(path) as scratch:
        np.savez(scratch, index=np.frombuffer(json.dumps(index).encode(), np.uint8), **arrays)


def read_outcome(path: Path) -> Outcome:
    with path.open("rb") as stream, np.load(stream, allow_pickle=False) as file:
        index = json.loads(file["index"].tobytes())
        if index["format"] != FORMAT_VERSION:
            raise ValueError(f"{path} has format {index['format']}")
        variables = {
            name: Variable(tuple(dims), file[key], *rest) for name, (dims, key, *rest) in index["variables"].items()
        }
        findings = [
            Finding(
                Rule(*stored["rule"]),
                terms={name: file[key] for name, key in stored["terms"].items()},
                **{name: file[key] for name, key in stored["arrays"].items()},
                **stored["scalars"],
            ).take()
            for stored in index["findings"]
        ]
    return Outcome(
        index["status"], index["integration"], Variables(variables, index["labels"]), findings, index["warnings"]
    )
