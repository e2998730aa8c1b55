"""OpenSeesPy commands as lines of source. A user's name reaches them only as a string literal."""

from collections import Counter
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from fe_core.materials import Bilinear, Concrete, Damper, Elastic, Gap, Law, Material

NEVER = 1e30
SLIDING = 1e-6  # The stiffness of a delayed brace within its slots, over its stiffness beyond them.


def literal(value: Any) -> str:
    if isinstance(value, str):
        return repr(str(value))
    if isinstance(value, int | np.integer):
        return str(int(value))
    return repr(float(f"{value:.12g}") + 0.0)


@dataclass
class Commands:
    """The lines of one function of the script, with the tags and notes that all of them share."""

    lines: list[str] = field(default_factory=list)
    tags: Counter[str] = field(default_factory=Counter)
    notes: dict[str, None] = field(default_factory=dict)
    made: dict[Any, int] = field(default_factory=dict)

    def call(self, command: str, *arguments: Any, name: str = "") -> None:
        self.lines.append(
            f"ops.{command}({', '.join(map(literal, arguments))}){f'  # {literal(name)}' if name else ''}"
        )

    def new(self, command: str, kind: str | None, *arguments: Any, name: str = "") -> int:
        """Add a command that takes a fresh tag, after its kind if it has one, and return the tag."""
        self.tags[command] += 1
        self.call(command, *([kind] if kind else []), self.tags[command], *arguments, name=name)
        return self.tags[command]

    def once(self, command: str, kind: str, *arguments: Any) -> int:
        """As `new`, but the same definition is made only once."""
        key = (command, kind, *map(literal, arguments))
        if key not in self.made:
            self.made[key] = self.new(command, kind, *arguments)
        return self.made[key]

    def zero_length(
        self, ends: tuple[int, int], materials: dict[int, int], axes: np.ndarray, *options: Any, name: str = ""
    ) -> None:
        """Add a zeroLength element. `materials` are by direction, from 1, in the `axes` that are given as rows."""
        springs = ("-mat", *materials.values(), "-dir", *materials)
        self.new("element", "zeroLength", *ends, *springs, *options, "-orient", *axes[0], *axes[1], name=name)

    def note(self, text: str) -> None:
        self.notes[text] = None

    def material(self, kind: str, *arguments: Any) -> int:
        return self.once("uniaxialMaterial", kind, *arguments)

    def fibre_material(self, material: Material) -> int:
        if not isinstance(material, Concrete):
            if material.yield_stress == np.inf:
                return self.material("Elastic", material.modulus)
            return self.material("Steel01", material.yield_stress, material.modulus, material.hardening)
        self.note("Concrete is Concrete01: a parabola to the same peak, with an unloading rule of its own.")
        fall = 0.8 * material.strength / material.softening if material.softening else 1.0
        residual = material.strength * (0.2 if material.softening else 1.0)
        return self.material(
            "Concrete01", -material.strength, -material.peak_strain, -residual, -material.peak_strain - fall
        )

    def law(self, law: Law, length: float = 1.0, area: float = 1.0) -> int:
        """Return the material that gives a bar of this length and area the force-elongation law."""
        scale = length / area
        if isinstance(law, Elastic):
            return self.material("Elastic", law.stiffness * scale)
        if isinstance(law, Gap):
            signs = {"compression": (-1,), "tension": (1,), "both": (-1, 1)}[law.acts_in]
            sides = [
                self.material("ElasticPPGap", law.stiffness * scale, s * NEVER, s * law.gap / length) for s in signs
            ]
            return sides[0] if len(sides) == 1 else self.material("Parallel", *sides)
        if isinstance(law, Damper):
            return self._damper(law, length, area)
        if not law.slip:
            return self.material("Steel01", law.yield_force / area, law.stiffness * scale, law.hardening)
        return self._delayed(law, length, area)

    def _delayed(self, law: Bilinear, length: float, area: float) -> int:
        """Half of the flexibility goes to the core, and half to the contact at the ends of the slots."""
        self.note(f"A delayed brace is Steel01 in series with two gaps, and slides with {SLIDING:g} of its stiffness.")
        modulus = 2 * law.stiffness * length / area
        core = self.material("Steel01", law.yield_force / area, modulus, law.hardening / (2 - law.hardening))
        gaps = self.law(Gap(2 * law.stiffness, law.slip, "both"), length, area)
        slots = self.material("Parallel", gaps, self.material("Elastic", SLIDING * modulus))
        return self.material("Series", core, slots)

    def _damper(self, law: Damper, length: float, area: float) -> int:
        """A spring beside a linear dashpot, on a brace, equals a spring beside a Maxwell element."""
        share = 1 / (1 + law.stiffness / law.series_stiffness)
        coefficient = law.coefficient * share**2 * length**law.exponent / area
        if law.series_stiffness == np.inf:
            dashpot = self.material("Viscous", coefficient, law.exponent)
        else:
            dashpot = self.material(
                "ViscousDamper", law.series_stiffness * share * length / area, coefficient, law.exponent
            )
            self.note("A damper on an elastic brace is ViscousDamper, whose brace may stiffen periods and dead load.")
        if not law.stiffness:
            return dashpot
        return self.material("Parallel", dashpot, self.material("Elastic", law.stiffness * share * length / area))
