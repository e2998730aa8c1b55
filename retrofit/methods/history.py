"""Nonlinear time history: on the whole structure, or on a reduced one where that is valid."""

from collections.abc import Iterable, Iterator

import numpy as np

import fe_core
from fe_core.model import Beam, Hinges
from fe_core.samples import Floats, Samples
from retrofit.errors import refuse
from retrofit.methods import reduced
from retrofit.methods.dynamics import ground_motion, history_settings
from retrofit.methods.protocol import MEMBER_CHECKS, Method, Run

ENERGY_TOLERANCE = 0.05
SPURIOUS_DAMPING = 0.1


def respond(run: Run) -> Iterator[Samples]:
    obstacle = "direct integration was asked for" if run.integration == "direct" else reduced.obstacle(run)
    if obstacle and run.integration == "reduced":
        cause = f'scenario "{run.prepared.scenario.name}" cannot be reduced: {obstacle.rstrip(".")}.'
        raise refuse(f"{run.study.name}, analysis.integration", cause, 'Use "auto" or "direct".')
    run.integration = "direct" if obstacle else "reduced"
    yield from _direct(run) if obstacle else reduced.respond(run)
    if run.peaks.largest_imbalance > ENERGY_TOLERANCE * run.peaks.largest_input > 0:
        error = run.peaks.largest_imbalance / run.peaks.largest_input
        run.warnings.append(f"the energies are out of balance by {error:.0%} of the input. Try a shorter dt.")


def _direct(run: Run) -> Iterator[Samples]:
    settings, members = history_settings(run), run.prepared.members
    blocks = fe_core.time_history(run.prepared.loaded(), ground_motion(run), settings)
    if settings.damping.stiffness and not settings.damping.tangent and (members.is_fibre | members.is_hinged).any():
        return _with_damping_forces(run, blocks, settings.damping.stiffness)
    return blocks


def _with_damping_forces(run: Run, blocks: Iterable[Samples], coefficient: float) -> Iterator[Samples]:
    """Pass the blocks on, and report the force that damping on the initial stiffness adds where members yield."""
    members, per_rotation = run.prepared.members, _hinge_stiffness_over_strength(run)
    fastest, times, states = np.zeros(len(members.names)), np.zeros(0), np.zeros((0, len(members.names)))
    for samples in blocks:
        flange = samples.flange_strain.max(axis=2) / members.yield_strain
        deformation = np.where(members.is_fibre, flange, samples.hinge_rotation.max(axis=2) * per_rotation)
        times, states = np.append(times[-1:], samples.time), np.concatenate([states[-1:], deformation])
        fastest = np.maximum(fastest, abs(np.diff(states, axis=0) / np.diff(times)[:, None]).max(axis=0, initial=0))
        yield samples
    ratio = np.where(members.is_fibre | members.is_hinged, coefficient * fastest, np.nan)
    run.variables.add("damping_force_ratio", "member", ratio, "1", "damping force over yield force")
    yielded = np.where(run.peaks.last.yielded[0], np.nan_to_num(ratio), 0)
    if yielded.max() > SPURIOUS_DAMPING:
        run.warnings.append(
            f"damping on the initial stiffness adds {yielded.max():.0%} of its yield force to member "
            f"{members.names[yielded.argmax()]} as it yields. Consider tangent = true, or mass or modal damping."
        )


def _hinge_stiffness_over_strength(run: Run) -> Floats:
    ratios = np.zeros(len(run.design.members))
    for k, (member, length) in enumerate(
        zip(run.design.model.members.values(), run.prepared.members.length, strict=True)
    ):
        if isinstance(member, Beam) and isinstance(member.plasticity, Hinges):
            ratios[k] = (
                6 * member.section.material.modulus * member.section.inertia_y / length / member.plasticity.moment_y
            )
    return ratios


METHOD = Method(
    respond,
    checks=(*MEMBER_CHECKS, "collapse"),
    assumptions=("All supports move together.", "Steel is bilinear, and neither fractures nor loses strength."),
)
