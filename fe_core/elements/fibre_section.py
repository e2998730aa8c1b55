"""A fibre section's forces and flexibility. A fibre's strain is axial + z x curvature_y - y x curvature_z."""

from typing import Any

import numpy as np

from fe_core.compiling import lean_kernel, subroutine
from fe_core.elements.records import Fibres
from fe_core.materials.bilinear import plastic_flow
from fe_core.materials.concrete import concrete_stress

SMALLEST_STIFFNESS = 1e-6  # Of the elastic one, in the tangent alone: a fully plastic section still has a flexibility.


@subroutine
def strain_bound(beam: Any, axial: float, about_y: float, about_z: float) -> float:
    """Return a size that no fibre's strain exceeds at these deformations."""
    bending = (about_y * beam.reach[0], about_z * beam.reach[1])
    if beam.is_round:
        return abs(axial) + np.sqrt(bending[0] ** 2 + bending[1] ** 2)
    return abs(axial) + abs(bending[0]) + abs(bending[1])


@subroutine
def elastic_margin(beam: Any, station: Any, fibres: Fibres, deformation: tuple[float, float, float]) -> float:
    """Return how much further every fibre of a steel section can strain before it flows: negative if one does."""
    axial, about_y, about_z = deformation
    if not station.yielded:
        return beam.elastic_limit - strain_bound(beam, axial, about_y, about_z)
    points, history, margin = fibres.points, fibres.history, np.inf
    for index in range(beam.first_patch, beam.last_patch):
        patch = fibres.patches[index]
        start, state = np.uint64(patch.start), np.uint64(station.history + patch.history)
        shift, largest = 1.0 + patch.plastic_slope / patch.modulus, np.int64(0)
        for fibre in range(np.uint64(patch.stop - patch.start)):
            strain = axial + points[1, start + fibre] * about_y - points[0, start + fibre] * about_z
            # Positive floats sort as their bits do, and only the greatest of integers is found in vector registers.
            largest = max(largest, np.float64(abs(strain - shift * history[state + fibre])).view(np.int64))
        margin = min(margin, patch.strength / patch.modulus - float(np.int64(largest).view(np.float64)))
    return margin


@subroutine
def _sum_fibres(station: Any, patch: Any, fibres: Fibres, is_concrete: bool) -> tuple[float, ...]:
    """Return a patch's three forces, its six stiffnesses and the area that is flowing."""
    axial, about_y, about_z = station.deformation[0], station.deformation[1], station.deformation[2]
    modulus, strength, slope = patch.modulus, patch.strength, patch.plastic_slope
    hardened = modulus * slope / (modulus + slope)
    start, count = np.uint64(patch.start), np.uint64(patch.stop - patch.start)
    state, points, history = np.uint64(station.history + patch.history), fibres.points, fibres.history
    n = my = mz = k00 = k01 = k02 = k11 = k12 = k22 = flowing = 0.0
    for fibre in range(count):
        y, z, area = points[0, start + fibre], points[1, start + fibre], points[2, start + fibre]
        strain, plastic = axial + z * about_y - y * about_z, history[state + fibre]
        if is_concrete:
            stress, tangent = concrete_stress(patch, -strain, plastic, history[state + count + fibre])
            stress = -stress
        else:
            flow = plastic_flow(modulus, strength, slope, strain, plastic)
            stress, tangent = modulus * (strain - plastic - flow), hardened if flow != 0.0 else modulus
            flowing += area if flow != 0.0 else 0.0
        force, stiffness = stress * area, tangent * area
        n, my, mz = n + force, my + force * z, mz - force * y
        k00, k01, k02 = k00 + stiffness, k01 + stiffness * z, k02 - stiffness * y
        k11, k12, k22 = k11 + stiffness * z * z, k12 - stiffness * z * y, k22 + stiffness * y * y
    return n, my, mz, k00, k01, k02, k11, k12, k22, flowing


@subroutine
def _keep_elastic(beam: Any, station: Any) -> None:
    for k in range(3):
        station.force[k] = station.deformation[k] / beam.compliance[k]
    flexibility = station.flexibility
    flexibility[0], flexibility[3], flexibility[5] = beam.compliance[0], beam.compliance[1], beam.compliance[2]
    flexibility[1] = flexibility[2] = flexibility[4] = 0.0
    station.flowing = False


@lean_kernel
def respond_section(beam: Any, station: Any, fibres: Fibres) -> None:
    """Set the station's forces and flexibility from its deformations and its fibres' committed state."""
    deformation = station.deformation
    if not station.yielded and strain_bound(beam, deformation[0], deformation[1], deformation[2]) <= beam.elastic_limit:
        _keep_elastic(beam, station)
        return
    n = my = mz = a = b = c = d = e = f = flowing = 0.0
    for index in range(beam.first_patch, beam.last_patch):
        patch = fibres.patches[index]
        if patch.is_concrete:  # Two calls, so that the steel loop is compiled free of branches.
            sums = _sum_fibres(station, patch, fibres, True)
        else:
            sums = _sum_fibres(station, patch, fibres, False)
        n, my, mz, flowing = n + sums[0], my + sums[1], mz + sums[2], flowing + sums[9]
        a, b, c, d, e, f = a + sums[3], b + sums[4], c + sums[5], d + sums[6], e + sums[7], f + sums[8]
    station.force[0], station.force[1], station.force[2] = n, my, mz
    station.flowing = flowing > 0.0
    if station.flowing or beam.has_concrete:
        a += SMALLEST_STIFFNESS / beam.compliance[0]
        d += SMALLEST_STIFFNESS / beam.compliance[1]
        f += SMALLEST_STIFFNESS / beam.compliance[2]
    first, second, third = d * f - e * e, c * e - b * f, b * e - c * d
    inverse, out = 1.0 / (a * first + b * second + c * third), station.flexibility
    out[0], out[1], out[2] = first * inverse, second * inverse, third * inverse
    out[3], out[4], out[5] = (a * f - c * c) * inverse, (b * c - a * e) * inverse, (a * d - b * b) * inverse


@subroutine
def commit_section(beam: Any, station: Any, fibres: Fibres) -> None:
    """Move the fibres' state to the station's converged deformations."""
    axial, about_y, about_z = station.deformation[0], station.deformation[1], station.deformation[2]
    station.committed[0], station.committed[1], station.committed[2] = axial, about_y, about_z
    if not (station.flowing or beam.has_concrete):
        return
    station.yielded = True
    for k in range(3):
        station.plastic[k] = station.deformation[k] - beam.compliance[k] * station.force[k]
    points, history = fibres.points, fibres.history
    for index in range(beam.first_patch, beam.last_patch):
        patch = fibres.patches[index]
        count, state = patch.stop - patch.start, station.history + patch.history
        for fibre in range(count):
            strain = axial + points[1, patch.start + fibre] * about_y - points[0, patch.start + fibre] * about_z
            plastic = history[state + fibre]
            if not patch.is_concrete:
                flow = plastic_flow(patch.modulus, patch.strength, patch.plastic_slope, strain, plastic)
                history[state + fibre] = plastic + flow
            elif -strain > history[state + count + fibre]:
                stress, _ = concrete_stress(patch, -strain, plastic, history[state + count + fibre])
                history[state + fibre], history[state + count + fibre] = -strain - stress / patch.modulus, -strain
                beam.yielded |= -strain > patch.peak_strain
    beam.yielded |= station.flowing
