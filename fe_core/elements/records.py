"""The record of each element family, and the bundles in which kernels receive them."""

from typing import Any, NamedTuple

import numpy as np

ELASTIC_FRAME, HINGED_FRAME, FIBRE_FRAME = range(3)
BAR, TRANSLATION_SPRING, ROTATION_SPRING = range(3)


def _record(integers: str = "", flags: str = "", **reals: Any) -> np.dtype:
    """Return a record type. Each keyword names a real field and gives its shape."""
    fields: list[Any] = [(name, np.int32) for name in integers.split()] + [(name, np.bool_) for name in flags.split()]
    return np.dtype(fields + [(name, np.float64, shape) for name, shape in reals.items()], align=True)


FRAME = _record(
    "i j geometry kind detail member",  # `detail` is its place among the hinges or the fibre beams.
    "has_arms is_first is_last bowed",
    length=(),
    axes=(3, 3),
    axial=(2,),  # Elastic basic stiffness: EA / L and GJ / L,
    bending=(2, 3),  # and ii, ij, jj about y and about z, with releases condensed.
    rest=(6,),  # The deformation at which a staged element was installed.
    plastic=(6,),  # What a fibre beam keeps when it is unloaded elastically.
    load_rotation=(2,),  # What the span load turns the simply supported end j by, about y and z.
    deformation=(6,),
    force=(6,),
    end_force=(3,),
    share=(),  # Of its member's length.
    span_load=(3,),
    arms=(2, 3),
)

# Arrays are indexed by axis (y, z), then by end.
HINGES = _record(
    strength=(2, 2),
    plastic_slope=(2,),
    plastic=(2, 2),
    trial_plastic=(2, 2),
    squash_load=(),
    interaction=(),
    reduction=(),
    cumulative=(),
)

FIBRE_BEAM = _record(
    "first_station last_station first_patch last_patch",
    "yielded inelastic stale is_round has_concrete",  # `inelastic`: the stations hold the trial state.
    compliance=(3,),  # 1 / EA, 1 / EIy, 1 / EIz
    reach=(2,),  # The largest |z| and |y| of a fibre.
    # No fibre flows until the forces and span load have moved so far from `calm` that one strains by `margin`.
    margin=(),
    calm=(8,),
    flanges=(2, 2),
    window_centre=(2, 2),  # By flange, then by end.
    window_plastic=(2, 2, 3),  # The windows' means of their stations' `plastic`.
    elastic_limit=(),
    tolerance=(),
    shear_flexibility=(2,),
    released=(5,),
    flexibility=(5, 5),
)

# An integration point. Its deformations are axial strain and the curvatures about y and z.
STATION = _record(
    "history",  # Where its fibres' state starts.
    "yielded flowing",
    position=(),
    weight=(),
    deformation=(3,),
    force=(3,),
    flexibility=(6,),  # 00, 01, 02, 11, 12, 22
    step=(3,),
    target=(3,),
    committed=(3,),
    plastic=(3,),  # The committed deformation less the elastic one of the committed force.
    window_weight=(2, 2),
)

PATCH = _record(
    "start stop history", "is_concrete", modulus=(), strength=(), plastic_slope=(), peak_strain=(), softening=()
)

LINK = _record("i j kind geometry member", "is_device", direction=(3,), length=(), rest=(), deformation=())


class Fibres(NamedTuple):
    """Everything that fibre beams add to their frame records."""

    beams: np.ndarray
    stations: np.ndarray
    patches: np.ndarray
    points: np.ndarray
    """Rows y, z and area."""
    history: np.ndarray
    """Committed plastic strains; a concrete patch's are followed by its largest strains."""
    scratch: np.ndarray


class Elements(NamedTuple):
    """Every element of a structure, with its state."""

    frames: np.ndarray
    hinges: np.ndarray
    fibres: Fibres
    links: np.ndarray
    laws: np.ndarray
    rotation_terms: np.ndarray
