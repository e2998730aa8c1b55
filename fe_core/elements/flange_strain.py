"""A fibre element's compressive flange strain, averaged over a window at each of its ends."""

import math
from typing import Any

from fe_core.compiling import subroutine
from fe_core.elements.fibre_beam import elastic_deformations, trial_deformations
from fe_core.elements.records import Fibres
from fe_core.elements.vectors import Vector, add, blend, triple


@subroutine
def _compression(beam: Any, flange: int, deformation: Vector) -> float:
    axial, about_y, about_z = deformation
    if beam.is_round:
        return beam.flanges[flange, 1] * math.sqrt(about_y * about_y + about_z * about_z) - axial
    gradient = -about_z if flange else about_y
    return -axial - min(gradient * beam.flanges[flange, 0], gradient * beam.flanges[flange, 1])


@subroutine
def _at_station(frame: Any, beam: Any, station: Any) -> Vector:
    if beam.inelastic:
        return station.deformation[0], station.deformation[1], station.deformation[2]
    return trial_deformations(frame, beam, station)


@subroutine
def _in_window(frame: Any, beam: Any, flange: int, end: int) -> Vector:
    """Return a window's mean deformations, where their elastic part is linear along the element."""
    mean = elastic_deformations(frame, beam, beam.window_centre[flange, end])
    return add(mean, triple(beam.window_plastic[flange], end, 0)) if beam.yielded else mean


@subroutine
def largest_flange_strain(frame: Any, beam: Any, fibres: Fibres, flange: int) -> float:
    """Return the larger window's strain. Under a span load, a station outside both windows counts by itself."""
    bent_by_load = frame.span_load[1] != 0.0 or frame.span_load[2] != 0.0
    if not (beam.inelastic or bent_by_load):
        near = _compression(beam, flange, _in_window(frame, beam, flange, 0))
        return max(near, _compression(beam, flange, _in_window(frame, beam, flange, 1)))
    near_mean, far_mean, largest = (0.0, 0.0, 0.0), (0.0, 0.0, 0.0), 0.0
    for index in range(beam.first_station, beam.last_station):
        station = fibres.stations[index]
        deformation = _at_station(frame, beam, station)
        near, far = station.window_weight[flange, 0], station.window_weight[flange, 1]
        near_mean, far_mean = blend(1.0, near_mean, near, deformation), blend(1.0, far_mean, far, deformation)
        if bent_by_load and near == 0.0 and far == 0.0:
            largest = max(largest, _compression(beam, flange, deformation))
    return max(largest, _compression(beam, flange, near_mean), _compression(beam, flange, far_mean))
