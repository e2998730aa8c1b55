"""Generalised response spectrum analysis: an estimate of the peaks of an elastic frame with yielding devices."""

from collections.abc import Iterator
from functools import cache

import numpy as np

from fe_core.analysis.complex_spectrum import DisplacementSpectrum, Grsa, GrsaSettings, untreatable
from fe_core.analysis.complex_stiffness import Linearisation
from fe_core.linear_system import LINEAR_FIELDS
from fe_core.samples import Samples
from retrofit.errors import refuse
from retrofit.methods.grsa_settings import Settings
from retrofit.methods.grsa_spectra import design_spectrum, record_spectrum
from retrofit.methods.linearised import linearised, shaken_axes
from retrofit.methods.protocol import Method, Run

TALL = 40.0  # m. Terazawa and Takeuchi, 2.4: above this, higher modes make the amplitudes random.
STRONG_YIELDING = 2.0
_default_settings = cache(Settings)


def respond(run: Run) -> Iterator[Samples]:
    settings = run.study.tables.get("grsa") or _default_settings()
    linear = linearised(run)
    system = linear.system
    if fault := untreatable(system.laws):
        name = run.prepared.members.names[system.link_members[fault[0]]]
        where = f'{run.study.name}, scenario "{run.prepared.scenario.name}"'
        raise refuse(where, f"GRSA cannot treat member {name}, which is {fault[1]}.", 'Use method = "history".')
    rule = _linearisation(run, settings)
    limits = settings.tolerance, settings.iterations, settings.basis_tolerance
    analysis = Grsa(linear.basis(run.motion), _spectra(run, settings), GrsaSettings(rule, *limits))
    envelope = _envelope(system.base, analysis.peaks())
    run.elastic_frame = True
    run.variables.add("grsa_iterations", "", analysis.iterations, "1", "iterations on the ductilities")
    if run.samples_wanted:
        _describe(run, analysis)
        _warn_of_yield(run, envelope)
        if (ductility := analysis.ductility.max(initial=1)) > STRONG_YIELDING:
            run.warnings.append(
                f"devices reach a ductility of {ductility:.1f}. With such yielding GRSA has fallen short of a history "
                "by up to 45 % in drift and 70 % in BRB strain. Confirm the result by a history."
            )
    yield envelope


def _linearisation(run: Run, settings: Settings) -> Linearisation:
    if settings.linearisation != "auto":
        return settings.linearisation
    heights = [node.position[2] for node in run.design.model.nodes.values()]
    return "gsm" if max(heights) - min(heights) < TALL else "adm"


def _spectra(run: Run, settings: Settings) -> dict[int, DisplacementSpectrum]:
    motion, spectra = run.motion, {}
    for axis in shaken_axes(motion):
        if settings.spectrum == "record":
            spectra[axis] = record_spectrum(motion.acceleration[:, axis], motion.dt)
        elif target := motion.spectra.get("xyz"[axis]):
            spectra[axis] = design_spectrum(target, settings.alpha)
        else:
            cause = f'motion "{motion.name}" has no design spectrum along {"xyz"[axis]}.'
            raise refuse(
                f"{run.study.name}, grsa.spectrum", cause, 'Give it one, with no roof or trim, or use "record".'
            )
    return spectra


def _envelope(base: Samples, peaks: Samples) -> Samples:
    """Return the dead load plus each peak, then minus it."""
    envelope = base.take(np.zeros(2, np.intp))
    for name in (*LINEAR_FIELDS, "acceleration"):
        field, peak = getattr(envelope, name), getattr(peaks, name)[0]
        field[0] += peak
        field[1] -= peak
    envelope.time[:], envelope.yielded[:] = np.nan, peaks.yielded
    return envelope


def _describe(run: Run, analysis: Grsa) -> None:
    add = run.variables.add
    add("grsa_linearisation", "", analysis.settings.rule, "1", "rule for the complex stiffness")
    add("basis_size", "", analysis.basis.size, "1", "vectors in the reduced basis")
    for state, yielded in (("initial", False), ("yielded", True)):
        modes, when = analysis.mode_table(yielded), "after yielding" if yielded else "before yielding"
        add(f"{state}_period", "excited_mode", modes.period, "s", f"period {when}")
        add(f"{state}_damping", "excited_mode", modes.damping, "1", f"damping ratio {when}")
        add(f"{state}_mass_ratio", "excited_mode axis", modes.mass_ratio, "1", f"mass ratio {when}")


def _warn_of_yield(run: Run, envelope: Samples) -> None:
    members = run.prepared.members
    factors, moments = np.nan_to_num(members.stress_factors), abs(envelope.moment[:, :, 1:]).max(axis=0)
    about_y, about_z = moments[:, ::2] * factors[:, 1:2], moments[:, 1::2] * factors[:, 2:3]
    bending = np.where(factors[:, 3:], np.hypot(about_y, about_z), about_y + about_z).max(axis=1)
    strength = members.yield_strain * members.by_section(lambda section: section.material.modulus)
    ratio = abs(envelope.axial_force).max(axis=0) / members.yield_force + bending / strength
    if count := np.count_nonzero((ratio := np.where(members.is_device, 0, np.nan_to_num(ratio))) > 1):
        run.warnings.append(
            f"GRSA takes the frame as elastic, but {count} of its members would yield: {members.names[ratio.argmax()]} "
            f"reaches {ratio.max():.2f} times its yield stress."
        )


METHOD = Method(
    respond,
    response="envelope",
    assumptions=(
        "GRSA estimates peaks by equivalent linearisation. Confirm a design by a history.",
        "The frame stays elastic, and its geometry is that under the dead load.",
        "All supports move together, and the components of a motion are uncorrelated.",
    ),
)
