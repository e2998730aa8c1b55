"""Finished analyses on disk, so that an interrupted assessment resumes. Each is one file of arrays and JSON."""

import hashlib
import json
import warnings
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np

from retrofit.atomic import replacing
from retrofit.errors import InputError, InputWarning
from retrofit.evaluation import Outcome
from retrofit.findings import Finding, Rule
from retrofit.source_hash import source_hash
from retrofit.variables import Variable, Variables

FORMAT_VERSION = 1


class Journal:
    """A file's name is a hash of the study and the program, then of the task, so nothing stale is ever read back."""

    def __init__(self, output: Path, fingerprint: str) -> None:
        self._folder, self._prefix = output / ".analyses", _hash([fingerprint, source_hash()])
        self._wanted: set[Path] = set()
        self.resumed = 0

    def _path(self, task: Sequence[Any]) -> Path:
        return self._folder / f"{self._prefix}-{_hash(task)}.npz"

    def write(self, task: Sequence[Any], outcome: Outcome) -> None:
        try:
            write_outcome(outcome, self._path(task))
        except InputError:
            message = f"{self._folder} cannot be written, so this run could not resume. Is the disk full?"
            warnings.warn(message, InputWarning, stacklevel=1)

    def read(self, task: Sequence[Any]) -> Outcome | None:
        """Return the kept analysis; None if there is none or it is damaged."""
        self._wanted.add(path := self._path(task))
        try:
            outcome = read_outcome(path)
        except Exception:  # Damage shows as almost any error, from zipfile, numpy or json.
            return None
        self.resumed += 1
        return outcome

    def tidy(self) -> None:
        """Remove stale analyses, and this run's unless one is still missing. Those of other scenarios stay."""
        spent = self._wanted if all(path.exists() for path in self._wanted) else set()
        with suppress(OSError):
            for path in list(self._folder.iterdir()):
                if path in spent or not path.name.startswith(self._prefix):
                    path.unlink()
            self._folder.rmdir()


def _hash(parts: Sequence[Any]) -> str:
    return hashlib.sha256(json.dumps(parts).encode()).hexdigest()[:20]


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
