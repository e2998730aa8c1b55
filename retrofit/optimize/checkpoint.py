"""The record of evaluated designs from which a search resumes: one line of JSON for each, appended as it arrives."""

import json
import math
import warnings
from collections.abc import Iterable
from pathlib import Path
from typing import Any, Literal

from retrofit.atomic import write_text
from retrofit.errors import InputWarning, refuse
from retrofit.optimize.problem import Genes, Outcome

FORMAT = 1

Stage = Literal["estimate", "confirm"]


class Checkpoint:
    """The outcomes known for one problem. Without a folder it is kept in memory only.

    The file is named after the problem's fingerprint, so a changed study can neither use nor overwrite the work
    of another. Searches of one problem share its outcomes, but each `search` has its own `seconds`.
    """

    def __init__(self, folder: Path | None = None, fingerprint: str = "", search: str = "") -> None:
        self.outcomes: dict[Stage, dict[Genes, Outcome]] = {"estimate": {}, "confirm": {}}
        self.search, self.seconds = search, 0.0
        self.path = None if folder is None else folder / f"checkpoint-{fingerprint[:12]}.jsonl"
        if self.path is None:
            return
        if self.path.exists():
            self._read(self.path, fingerprint)
            return
        if any(self.path.parent.glob("checkpoint-*.jsonl")):
            message = (
                f"{folder}: retrofit or the study has changed since the search that is stored here, so the search "
                "starts afresh. The earlier checkpoint is kept, and is used again if the change is undone."
            )
            warnings.warn(message, InputWarning, stacklevel=2)
        write_text(self.path, json.dumps({"format": FORMAT, "fingerprint": fingerprint}) + "\n")

    def add(self, stage: Stage, results: Iterable[tuple[Genes, Outcome]], seconds: float) -> None:
        """Store outcomes, with the time that the search has taken so far."""
        results = list(results)
        self.outcomes[stage].update(results)
        self.seconds = seconds
        if self.path is None:
            return
        if stage == "confirm":  # An error may be the machine's, such as a lack of memory, so the next run tries again.
            results = [(genes, outcome) for genes, outcome in results if not outcome.reason.startswith("error")]
        # Each write starts a new line, so one that a kill has cut short cannot spoil the next.
        stamp = {"stage": stage, "search": self.search, "seconds": seconds}
        text = "".join("\n" + json.dumps(stamp | _encode(*result), separators=(",", ":")) for result in results)
        try:
            with self.path.open("ab") as file:
                file.write(text.encode())
        except OSError as error:
            remedy = "Free some space and run the same command again; it resumes."
            raise refuse(str(self.path), f"cannot be written: {error.strerror or error}.", remedy) from error

    def _read(self, path: Path, fingerprint: str) -> None:
        try:
            first, *lines = path.read_bytes().splitlines()
            header = json.loads(first)
            version, owner = header["format"], header.get("fingerprint")
        except (OSError, ValueError, KeyError, TypeError) as error:
            raise refuse(str(path), "cannot be read as a checkpoint.", "Move it away to start afresh.") from error
        if version != FORMAT:
            cause = f"has checkpoint format {version}, and this version of retrofit reads format {FORMAT}."
            raise refuse(str(path), cause, "Upgrade retrofit, or choose another output folder.")
        if owner != fingerprint:
            raise refuse(str(path), "belongs to another study.", "Move it away to start afresh.")
        for line in lines:
            try:
                entry = json.loads(line)
                self.outcomes[entry["stage"]][tuple(entry["genes"])] = _decode(entry)
                if entry.get("search") == self.search:
                    self.seconds = max(self.seconds, entry["seconds"])
            except (ValueError, KeyError, TypeError, AttributeError):
                continue  # A damaged line costs one more evaluation of its design.


def _encode(genes: Genes, outcome: Outcome) -> dict[str, Any]:
    return {
        "genes": [float(gene) for gene in genes],
        "values": {name: _number(value) for name, value in outcome.values.items()},
        "violation": _number(outcome.violation),
        "reason": outcome.reason,
        "moved_to": outcome.moved_to and [float(gene) for gene in outcome.moved_to],
        "family": outcome.family,
    }


def _number(value: float) -> float | str:
    """JSON has no infinity or NaN, so they are written as text."""
    return float(value) if math.isfinite(value) else str(float(value))


def _decode(entry: dict[str, Any]) -> Outcome:
    values = {name: float(value) for name, value in entry["values"].items()}
    moved_to = tuple(entry["moved_to"]) if entry["moved_to"] else None
    return Outcome(values, float(entry["violation"]), entry["reason"], moved_to, entry["family"])
