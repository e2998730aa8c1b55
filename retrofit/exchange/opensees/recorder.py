"""Run a user's script against a stand-in for OpenSeesPy, and keep the calls that build its model."""

import runpy
import sys
import traceback
from collections.abc import Callable
from contextlib import chdir
from dataclasses import dataclass, field
from pathlib import Path
from types import ModuleType
from typing import Any, NamedTuple

from retrofit.errors import refuse
from retrofit.reading import read_bytes

_BUILDING = """model node fix fixX fixY fixZ mass uniaxialMaterial nDMaterial section patch layer fiber geomTransf
beamIntegration element equalDOF equalDOF_Mixed rigidDiaphragm rigidLink timeSeries pattern load eleLoad sp block2D
block3D mesh remove frictionModel groundMotion imposedMotion setNodeCoord parameter updateParameter setParameter"""
_SETTINGS = """constraints numberer system test algorithm integrator analysis recorder rayleigh modalDamping region
loadConst setTime wipeAnalysis printModel logFile record start stop reset setPrecision initialize domainChange"""
_RESULTS = """eigen nodeDisp nodeVel nodeAccel nodeReaction nodeEigenvector nodeResponse nodeUnbalance reactions
eleForce eleResponse basicForce basicDeformation sectionForce sectionDeformation getTime getLoadFactor
modalProperties testIter testNorm printA printB responseSpectrumAnalysis"""
_MOST_CALLS = 5_000_000


class Call(NamedTuple):
    command: str
    arguments: tuple[Any, ...]
    line: int


class _FinishedError(BaseException):
    """The script has built its model and begun to use it. Its own `except Exception` must not catch this."""


@dataclass
class Recording:
    """The calls of a script up to where it first asks for a result or takes a time step."""

    script: Path
    calls: list[Call] = field(default_factory=list)
    stopped_at: Call | None = None
    nodes: dict[int, list[float]] = field(default_factory=dict)

    def run(self) -> None:
        read_bytes(self.script)
        package, module = ModuleType("openseespy"), self._module()
        package.opensees, package.__path__ = module, []  # type: ignore[attr-defined]
        stand_ins = {"openseespy": package, "openseespy.opensees": module, "opensees": module}
        before, argv, path = dict(sys.modules), sys.argv, list(sys.path)
        sys.modules |= stand_ins
        sys.argv, sys.path[:] = [str(self.script)], [str(self.script.parent), *path]
        try:
            with chdir(self.script.parent):
                runpy.run_path(str(self.script), run_name="__main__")
        except _FinishedError:
            pass
        except (Exception, SystemExit) as error:
            if not (isinstance(error, SystemExit) and not error.code):
                raise self._failure(error) from error
        finally:
            sys.argv, sys.path[:] = argv, path
            self._forget(before, set(stand_ins))

    def _forget(self, before: dict[str, ModuleType], stand_ins: set[str]) -> None:
        """Drop the stand-ins, and the script's own modules, which hold on to them."""
        for name in sys.modules.keys() - before.keys() - stand_ins:
            if Path(getattr(sys.modules[name], "__file__", None) or "").parent == self.script.parent:
                del sys.modules[name]
        for name in stand_ins:
            sys.modules.pop(name, None)
        sys.modules |= {name: before[name] for name in stand_ins & before.keys()}

    def _failure(self, error: BaseException) -> Exception:
        lines = [
            frame.lineno for frame in traceback.extract_tb(error.__traceback__) if frame.filename == str(self.script)
        ]
        where = f"{self.script.name}, line {lines[-1]}" if lines else self.script.name
        return refuse(
            where, f"the script failed: {type(error).__name__}: {error}.", "Run it in OpenSeesPy to check it."
        )

    def _module(self) -> ModuleType:
        module = ModuleType("openseespy.opensees")
        names = f"{_BUILDING} {_SETTINGS} {_RESULTS} wipe analyze".split()
        commands: dict[str, Any] = {name: self._command(name) for name in names}
        commands["nodeCoord"] = lambda tag, axis=0: self.nodes[tag][axis - 1] if axis else list(self.nodes[tag])
        commands["getNodeTags"] = lambda: sorted(self.nodes)
        commands["getEleTags"] = lambda: sorted(call.arguments[1] for call in self.calls if call.command == "element")
        vars(module).update(commands, __all__=list(commands))
        return module

    def _command(self, name: str) -> Callable[..., int]:
        builds, asks = name in _BUILDING.split(), name in _RESULTS.split()

        def command(*arguments: Any) -> int:
            plain = tuple(value.item() if hasattr(value, "item") else value for value in arguments)  # NumPy's scalars
            call = Call(name, plain, sys._getframe(1).f_lineno)
            if asks or (name == "analyze" and len(arguments) > 1) or (name == "wipe" and self.nodes):
                self.stopped_at = call
                raise _FinishedError
            if name == "node":
                count = next((k for k, value in enumerate(arguments) if isinstance(value, str)), len(arguments))
                self.nodes[arguments[0]] = list(arguments[1:count])
            if builds:
                self.calls.append(call)
            if len(self.calls) > _MOST_CALLS:
                raise ValueError(f"it makes more than {_MOST_CALLS:,} calls")
            return 0

        return command
