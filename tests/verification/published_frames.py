"""Published linear and dynamic problems. Each yields (quantity, published value, ours, absolute tolerance)."""

import math
from pathlib import Path

import numpy as np

import fe_core as fe
from fe_core import sections

PLANAR = ("x", "z", "ry")
EL_CENTRO = Path(__file__).parents[3] / "shared" / "records" / "elcentro_chopra.csv"


def section(modulus, area, inertia, density=0.0, poisson=0.3):
    return sections.general(fe.Steel(modulus, density=density, poisson=poisson), area, inertia, inertia, 2 * inertia)


def three_bar_truss():
    """Three-bar truss | Popov, examples 2.14 and 2.23, as quoted by OpenSees' PlanarTruss.tcl; closed form"""
    spread, cos = 200 * math.tan(math.radians(30)), math.cos(math.radians(30))
    model = fe.Model({"tip": fe.Node((spread, 0, -200))}, active=PLANAR)
    for k, length in enumerate((200 / cos, 200, 200 / cos)):
        model.nodes[f"{k}"], model.supports[f"{k}"] = fe.Node((k * spread, 0, 0)), fe.Support(("x", "z"))
        model.members[f"{k}"] = fe.Device(f"{k}", "tip", fe.Bilinear(3e4 / length, 600, 0.0))
    found = fe.linear_static(fe.Structure(model), fe.Loads({"tip": (0, 0, -200)}))
    yield "Centre force", 86.992903, found.axial_force[0, 1], 1e-6
    yield "Outer force", 65.244678, found.axial_force[0, 0], 1e-6
    yield "Deflection", 0.57995269, -found.displacement[0, 0, 2], 1e-6
    control = fe.DisplacementControl("tip", "z", [-4, -16 / 3, -8], 4)
    loads = [step.time[0] for step in fe.pushover(fe.Structure(model), fe.Loads({"tip": (0, 0, -1)}), control)]
    yield "Load at first yield", 1379.42286, loads[0], 1e-5
    yield "Collapse load", 1639.23048, loads[1], 1e-5
    yield "Load beyond collapse", 1639.23048, loads[2], 1e-5


def seven_storey_frame():
    """Seven-storey frame | SAP2000 (1997) example 1, as quoted by OpenSees' PortalFrame2d.tcl"""
    columns = [(84.4, 3910), (72.3, 3230), (62.1, 2670), (51.7, 2150)]
    beams = [(47.1, 5120)] * 2 + [(38.3, 4020)] * 2 + [(32.5, 3330)] * 3
    model = fe.Model(supports={f"0-{line}": fe.Support() for line in range(3)}, active=PLANAR)
    for level, height in enumerate(np.cumsum([0, 162, 162] + [156] * 5)):
        for line in range(3):
            node = f"{level}-{line}"
            model.nodes[node] = fe.Node((360 * line, 0, height), (0.49 * (line == 0), 0, 0))
            if level:
                size = columns[(line != 1) + (level > 3) + (level > 5)]
                model.members[f"column {node}"] = fe.Beam(f"{level - 1}-{line}", node, section(29500, *size))
            if level and line:
                model.members[f"beam {node}"] = fe.Beam(f"{level}-{line - 1}", node, section(29500, *beams[level - 1]))
                model.constraints.append(fe.Tie((f"{level}-{line - 1}", node), ("x",)))
    structure = fe.Structure(model)
    published = 1.2732, 0.4313, 0.2420, 0.1602, 0.1190, 0.0951, 0.0795
    for mode, periods in enumerate(zip(published, fe.modal_analysis(structure, 7).periods, strict=True), 1):
        yield f"Period {mode}", *periods, 1e-4
    forces = {f"{level}-0": (force, 0, 0) for level, force in enumerate((2.5, 5, 7.5, 10, 12.5, 15, 20), 1)}
    found = fe.linear_static(structure, fe.Loads(forces))
    yield "Roof displacement", 1.45076, found.displacement[0, -1, 0], 1e-5
    yield "Column force", 69.99, found.axial_force[0, 0], 0.01
    yield "Base moment", 2324.68, abs(found.reaction[0, 0, 4]), 0.01


def bathe_wilson_frame():
    """Ten-bay, nine-storey frame | Bathe and Wilson (1972); Peterson's values, as quoted by OpenSees' EigenFrame.tcl"""
    model, member = fe.Model(active=PLANAR), section(432000, 3, 1, density=1)
    for level in range(10):
        for line in range(11):
            node = f"{level}-{line}"
            model.nodes[node] = fe.Node((20 * line, 0, 10 * level))
            if not level:
                model.supports[node] = fe.Support()
                continue
            model.members[f"column {node}"] = fe.Beam(f"{level - 1}-{line}", node, member)
            if line:
                model.members[f"beam {node}"] = fe.Beam(f"{level}-{line - 1}", node, member)
    squares = (2 * np.pi / fe.modal_analysis(fe.Structure(model), 3).periods) ** 2
    for mode, row in enumerate(zip((0.589541, 5.52696, 16.5879), squares, (1e-5, 1e-5, 1e-4), strict=True), 1):
        yield f"Eigenvalue {mode}", *row


def chain(masses, laws):
    names = [None, *map(str, range(len(masses)))]
    nodes = {name: fe.Node((0, 0, 0), mass) for name, mass in zip(names[1:], masses, strict=True)}
    springs = {j: fe.Spring(i, j, law, (1, 0, 0)) for i, j, law in zip(names, names[1:], laws, strict=False)}
    return fe.Structure(fe.Model(nodes, springs, active=("x",)))


def shake(structure, dt, ground, damping, **options):
    motion = fe.GroundMotion(dt, np.outer(ground, (1, 0, 0)))
    settings = fe.HistorySettings(dt, damping, tolerance=1e-9, **options)
    return fe.Samples.join(list(fe.time_history(structure, motion, settings)))


def spring_chain():
    """Three masses on springs | OpenSees' SmallEigen.tcl"""
    periods = fe.modal_analysis(chain((11.1, 22.2, 33.3), map(fe.Elastic, (30, 20, 10))), 3).periods
    for mode, published in enumerate((0.139300647653736, 1.05865310768512, 4.9582024008173)):
        yield f"Eigenvalue {mode + 1}", published, (2 * np.pi / periods[mode]) ** 2, 1e-6


NEWMARK_TABLES = {
    "Average acceleration": (0.0437, 0.2326, 0.6121, 1.0825, 1.4309, 1.4231, 0.9622, 0.1908, -0.6044, -1.1442),
    "Linear acceleration": (0.0300, 0.2193, 0.6166, 1.1130, 1.4782, 1.4625, 0.9514, 0.1273, -0.6954, -1.2208),
    "Yielding": (0.0437, 0.2326, 0.6121, 1.1143, 1.6214, 1.9891, 2.0951, 1.9240, 1.5602, 1.1416),
}


def newmark_tables():
    """Half-sine pulse | Chopra, 4th edition, examples 5.3 to 5.6, as quoted by OpenSees' NewmarkIntegrator.tcl, whose
    last yielding entry is misprinted 1.415"""
    mass, times = 0.2533, np.arange(11) / 10
    ground = -10 * np.sin(np.pi * times / 0.6) * (times <= 0.6) / mass
    for name, table in NEWMARK_TABLES.items():
        law = fe.Bilinear(10, 7.5, 0.0) if name == "Yielding" else fe.Elastic(10)
        beta = 1 / 6 if name == "Linear acceleration" else 1 / 4
        found = shake(chain([mass], [law]), 0.1, ground, fe.Damping(0.1 * math.sqrt(10 / mass)), newmark_beta=beta)
        for step, published in enumerate(table, 1):
            yield f"{name}, displacement at {step / 10} s", published, found.displacement[step, 0, 0], 1e-3


def el_centro():
    """Oscillators under El Centro | Chopra (1995), section 6.4, as quoted by OpenSees' sdofTransient.tcl"""
    ground = np.loadtxt(EL_CENTRO, delimiter=",", skiprows=1)[:, 1] * 386.4
    for period, ratio, published in (
        (0.5, 0.02, 2.67),
        (1, 0.02, 5.97),
        (2, 0.02, 7.47),
        (2, 0, 9.91),
        (2, 0.05, 5.37),
    ):
        omega = 2 * np.pi / period
        found = shake(
            chain([1.0], [fe.Elastic(omega**2)]), 0.02, ground, fe.Damping(2 * ratio * omega), newmark_beta=1 / 6
        )
        yield f"Peak at {period} s and {ratio:.0%}", published, abs(found.displacement).max(), 0.03


def harmonic_force():
    """Oscillator under a harmonic force | closed form (Chopra, sections 3.1 and 3.2)"""
    natural, forcing, times = 2 * np.pi / 0.8, 2 * np.pi / 5, np.arange(2252) * 0.005
    mass, r, end = 2 / natural**2, forcing / natural, times[-1]
    for ratio in (0.0, 0.05):
        damped, size = natural * math.sqrt(1 - ratio**2), (1 - r**2) ** 2 + (2 * ratio * r) ** 2
        sine, cosine = (1 - r**2) / size, -2 * ratio * r / size
        free = -cosine * math.cos(damped * end) - (ratio * natural * cosine + forcing * sine) / damped * math.sin(
            damped * end
        )
        exact = (
            math.exp(-ratio * natural * end) * free + sine * math.sin(forcing * end) + cosine * math.cos(forcing * end)
        )
        ground, damping = -2 * np.sin(forcing * times) / mass, fe.Damping(2 * ratio * natural)
        found = shake(chain([mass], [fe.Elastic(2)]), 0.005, ground, damping)
        yield f"Displacement at 11.255 s and {ratio:.0%}", exact, found.displacement[-1, 0, 0], 0.01


def member_loads():
    """Member loads and shear deformation | closed forms in OpenSees' Test.BeamLoad2D.ops and Test.ShearBeam2D.ops"""
    nodes = {"a": fe.Node((0, 0, 0)), "b": fe.Node((100, 0, 0))}
    loads = fe.Loads(members=[fe.MemberLoad("beam", (150, 0, 200), at=0.4), fe.MemberLoad("beam", (2, 0, 3))])
    supports = {"a": fe.Support(("x", "z")), "b": fe.Support(("z",))}
    members = {"beam": fe.Beam("a", "b", section(30000, 20, 1400))}
    model = fe.Model(nodes, members, supports, load_cases={"all": loads}, active=PLANAR)
    moved = fe.linear_static(fe.Structure(model), loads).displacement[0]
    yield "Roller's travel", 0.02666667, moved[1, 0], 1e-8
    yield "Rotation at the pin", 0.00602381, -moved[0, 4], 1e-8
    yield "Rotation at the roller", -0.00564286, -moved[1, 4], 1e-8
    deep = sections.Section(fe.Steel(30000, poisson=-1 / 6), 20, 1400, shear_area_z=20 * 5 / 6)
    model = fe.Model(
        nodes, {"beam": fe.Beam("a", "b", deep, shear_deformation=True)}, {"a": fe.Support()}, active=PLANAR
    )
    moved = fe.linear_static(fe.Structure(model), fe.Loads({"b": (0, 0, 200)})).displacement[0]
    yield "Cantilever's deflection with shear", 1.5873016 + 0.0666667, moved[1, 2], 1e-6
