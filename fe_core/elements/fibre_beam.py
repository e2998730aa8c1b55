"""The force-based fibre beam: section forces follow from the end forces by statics, and torsion is elastic.

Its five forces are N and the moments about y and z at i, then at j. Finding the stations' deformations is a convex
minimisation under the constraint of compatibility, solved by Newton's method with a line search.
"""

from typing import Any

from fe_core.compiling import lean_kernel, subroutine
from fe_core.elements.fibre_section import commit_section, elastic_margin, respond_section, strain_bound
from fe_core.elements.records import Fibres
from fe_core.elements.vectors import Vector, add, blend, dot

MOST_ITERATIONS = 60


@subroutine
def span_forces(frame: Any, position: float) -> Vector:
    """Return the section forces that the span load causes in the simply supported element."""
    bulge = 0.5 * frame.length**2 * position * (1.0 - position)
    return frame.span_load[0] * frame.length * (0.5 - position), frame.span_load[2] * bulge, -frame.span_load[1] * bulge


@subroutine
def section_forces(frame: Any, position: float) -> Vector:
    force, (axial, about_y, about_z) = frame.force, span_forces(frame, position)
    about_y += (position - 1.0) * force[2] + position * force[4]
    return axial + force[0], about_y, about_z + (position - 1.0) * force[3] + position * force[5]


@subroutine
def elastic_deformations(frame: Any, beam: Any, position: float) -> Vector:
    forces = section_forces(frame, position)
    return forces[0] * beam.compliance[0], forces[1] * beam.compliance[1], forces[2] * beam.compliance[2]


@subroutine
def _plastic(station: Any) -> Vector:
    return station.plastic[0], station.plastic[1], station.plastic[2]


@subroutine
def trial_deformations(frame: Any, beam: Any, station: Any) -> Vector:
    """Return a station's deformations if no fibre has flowed since the last converged state."""
    return add(elastic_deformations(frame, beam, station.position), _plastic(station))


@subroutine
def _is_within_margin(frame: Any, beam: Any) -> bool:
    """Section forces are linear between the ends, but for the span load's, so the ends bound every fibre's strain."""
    force, load, calm, compliance = frame.force, frame.span_load, beam.calm, beam.compliance
    axial = (abs(force[0] - calm[0]) + 0.5 * abs(load[0] - calm[5]) * frame.length) * compliance[0]
    bulge_y, bulge_z = abs(load[2] - calm[7]) * frame.length**2 / 8, abs(load[1] - calm[6]) * frame.length**2 / 8
    for k in (2, 4):
        about_y, about_z = abs(force[k] - calm[k - 1]) + bulge_y, abs(force[k + 1] - calm[k]) + bulge_z
        if not strain_bound(beam, axial, about_y * compliance[1], about_z * compliance[2]) <= beam.margin:
            return False
    return True


@subroutine
def is_elastic(frame: Any, beam: Any, fibres: Fibres) -> bool:
    """Return whether the elastic trial forces are the answer. If that took a look at the fibres, note their margin."""
    if beam.has_concrete:
        return False
    if _is_within_margin(frame, beam):
        return True
    if not beam.yielded:
        return False
    margin = beam.elastic_limit
    for index in range(beam.first_station, beam.last_station):
        station = fibres.stations[index]
        own = elastic_margin(beam, station, fibres, trial_deformations(frame, beam, station))
        if not own >= 0.0:
            return False
        margin = min(margin, own)
    beam.margin = margin
    for k in range(5):
        beam.calm[k] = frame.force[k + 1 if k else 0]
    for k in range(3):
        beam.calm[5 + k] = frame.span_load[k]
    return True


@subroutine
def _flex(station: Any, force: Vector) -> Vector:
    f = station.flexibility
    return dot((f[0], f[1], f[2]), force), dot((f[1], f[3], f[4]), force), dot((f[2], f[4], f[5]), force)


@subroutine
def _linearise(frame: Any, beam: Any, fibres: Fibres) -> None:
    """Set the lower triangle of the element's flexibility, and the deformation left for it in the scratch's row 5."""
    matrix, left = beam.flexibility, fibres.scratch[5]
    for row in range(5):
        k = row + 1 if row else 0
        left[row] = frame.deformation[k] - frame.rest[k]
        for column in range(row + 1):
            matrix[row, column] = beam.shear_flexibility[(row - 1) % 2] if column and (row - column) % 2 == 0 else 0.0
    for index in range(beam.first_station, beam.last_station):
        station = fibres.stations[index]
        f, weight, span = station.flexibility, station.weight, span_forces(frame, station.position)
        shift = _flex(station, (span[0] - station.force[0], span[1] - station.force[1], span[2] - station.force[2]))
        shape = (station.position - 1.0, station.position)
        matrix[0, 0] += weight * f[0]
        left[0] -= weight * (station.deformation[0] + shift[0])
        for end in range(2):
            y, z, lever = 1 + 2 * end, 2 + 2 * end, weight * shape[end]
            left[y] -= lever * (station.deformation[1] + shift[1])
            left[z] -= lever * (station.deformation[2] + shift[2])
            matrix[y, 0] += lever * f[1]
            matrix[z, 0] += lever * f[2]
            matrix[y, y] += lever * shape[end] * f[3]
            matrix[z, y] += lever * shape[end] * f[4]
            matrix[z, z] += lever * shape[end] * f[5]
        across = weight * shape[0] * shape[1]
        matrix[3, 1] += across * f[3]
        matrix[3, 2] += across * f[4]
        matrix[4, 1] += across * f[4]
        matrix[4, 2] += across * f[5]


@subroutine
def _solve_forces(frame: Any, beam: Any, scratch: Any) -> None:
    """Solve for the forces by L D L', in which a released force has no inverse pivot and so stays zero."""
    force = scratch[5]
    for row in range(5):
        for column in range(row + 1):
            value = beam.flexibility[row, column]
            for k in range(column):
                value -= scratch[row, k] * scratch[column, k] * scratch[k, k]
            scratch[row, column] = value
        scratch[row, row] = 0.0 if beam.released[row] else 1.0 / scratch[row, row]
        for k in range(row):
            force[row] -= scratch[row, k] * force[k]
        force[row] *= scratch[row, row]
    for row in range(4, -1, -1):
        for k in range(row + 1, 5):
            force[row] -= scratch[row, row] * scratch[k, row] * force[k]
        frame.force[row + 1 if row else 0] = force[row]


@subroutine
def _aim(frame: Any, beam: Any, fibres: Fibres) -> float:
    """Set each station's Newton step, and return the energy's slope along them."""
    slope = 0.0
    for index in range(beam.first_station, beam.last_station):
        station = fibres.stations[index]
        target = section_forces(frame, station.position)
        lacking = (target[0] - station.force[0], target[1] - station.force[1], target[2] - station.force[2])
        step = _flex(station, lacking)
        slope -= station.weight * dot(step, lacking)
        for k in range(3):
            station.target[k], station.step[k] = target[k], step[k]
    return slope


@lean_kernel
def _move(beam: Any, fibres: Fibres, fraction: float) -> tuple[float, float]:
    """Move the stations along their steps. Return the energy's slope there, and the unbalance as an energy."""
    slope = unbalance = 0.0
    for index in range(beam.first_station, beam.last_station):
        station = fibres.stations[index]
        for k in range(3):
            station.deformation[k] += fraction * station.step[k]
        respond_section(beam, station, fibres)
        for k in range(3):
            excess = station.force[k] - station.target[k]
            slope += station.weight * excess * station.step[k]
            unbalance += station.weight * excess * excess * beam.compliance[k]
    return slope, unbalance


@subroutine
def _search(beam: Any, fibres: Fibres, start: float, slope: float, unbalance: float) -> float:
    """Step back from an overshoot by false position, and return the unbalance there."""
    low, low_slope, high, high_slope, here = 0.0, start, 1.0, slope, 1.0
    for _ in range(12):
        guess = low + (high - low) * min(max(low_slope / (low_slope - high_slope), 0.02), 0.9)
        slope, unbalance = _move(beam, fibres, guess - here)
        here = guess
        if abs(slope) <= -0.3 * start:
            break
        if slope > 0.0:
            high, high_slope = here, slope
        else:
            low, low_slope, high_slope = here, slope, 0.5 * high_slope
    return unbalance


@subroutine
def solve_fibre_beam(frame: Any, beam: Any, fibres: Fibres) -> bool:
    """Replace the frame's elastic trial forces with the inelastic ones. Return whether they were found."""
    if beam.stale or not beam.inelastic:
        for index in range(beam.first_station, beam.last_station):
            station = fibres.stations[index]
            elastic = trial_deformations(frame, beam, station)
            for k in range(3):
                station.deformation[k] = station.committed[k] if beam.has_concrete else elastic[k]
            respond_section(beam, station, fibres)
        beam.inelastic, beam.stale = True, False
    for iteration in range(MOST_ITERATIONS):
        _linearise(frame, beam, fibres)
        _solve_forces(frame, beam, fibres.scratch)
        start = _aim(frame, beam, fibres)
        slope, unbalance = _move(beam, fibres, 1.0)
        # The first step is taken whole, since it restores compatibility.
        if iteration and unbalance > beam.tolerance and slope > -0.3 * start:
            unbalance = _search(beam, fibres, start, slope, unbalance)
        if unbalance <= beam.tolerance:
            return True
    beam.stale = True
    return False


@subroutine
def _average_plastic(beam: Any, fibres: Fibres) -> None:
    for flange in range(2):
        for end in range(2):
            mean = (0.0, 0.0, 0.0)
            for index in range(beam.first_station, beam.last_station):
                station = fibres.stations[index]
                mean = blend(1.0, mean, station.window_weight[flange, end], _plastic(station))
            for k in range(3):
                beam.window_plastic[flange, end, k] = mean[k]


@subroutine
def commit_fibre_beam(frame: Any, beam: Any, fibres: Fibres) -> None:
    if not beam.inelastic:
        return
    for k in range(6):
        frame.plastic[k] = 0.0
    for index in range(beam.first_station, beam.last_station):
        station = fibres.stations[index]
        commit_section(beam, station, fibres)
        frame.plastic[0] += station.weight * station.plastic[0]
        for k in range(2):
            frame.plastic[2 + k] += station.weight * (station.position - 1.0) * station.plastic[1 + k]
            frame.plastic[4 + k] += station.weight * station.position * station.plastic[1 + k]
    if beam.yielded:
        beam.margin = -1.0
        _average_plastic(beam, fibres)
