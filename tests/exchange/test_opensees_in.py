import math
import sys

import pytest
from study_models import design_of, periods_of

import fe_core
from retrofit import InputError
from retrofit.exchange import read_opensees
from retrofit.exchange.opensees.fibres import fibres_of

PLANAR = """
from openseespy.opensees import *
wipe()
model("basic", "-ndm", 2, "-ndf", 3)
node(1, 0, 0)
node(2, 0, 120)
fix(1, 1, 1, 1)
geomTransf("PDelta", 1)
element("elasticBeamColumn", 1, 1, 2, 20, 29000, 800, 1)
timeSeries("Linear", 1)
pattern("Plain", 1, 1)
load(2, 0, 0, 50)
eleLoad("-ele", 1, "-type", "-beamUniform", -0.1)
analyze(10)
mass(2, 0.5, 0, 0)
print(eigen(1)[0])
raise RuntimeError("never reached")
"""
SPATIAL = """
import openseespy.opensees as ops
ops.model("basic", "-ndm", 3, "-ndf", 6)
ops.uniaxialMaterial("Steel01", 1, 235.0, 2e5, 0.02)
ops.uniaxialMaterial("Elastic", 2, 2e5)
ops.section("Fiber", 1, "-GJ", 1e12)
ops.patch("rect", 1, 10, 20, -50, -100, 50, 100)
ops.beamIntegration("Lobatto", 1, 1, 5)
ops.geomTransf("Linear", 1, 1, 0, 0)
for k, x in enumerate((0, 4000)):
    ops.node(1 + k, x, 0, 0)
    ops.node(3 + k, x, 3000, 0, "-mass", 2, 2, 2, 0, 0, 0)
    ops.element("forceBeamColumn", 1 + k, 1 + k, 3 + k, 1, 1)
ops.fixY(0, 1, 1, 1, 1, 1, 1)
ops.rigidDiaphragm(2, 3, 4)
ops.element("Truss", 3, 1, 4, 100.0, 1, "-rho", 1e-4)
"""


@pytest.fixture
def read(tmp_path):
    def run(source, **options):
        (tmp_path / "frame.py").write_text(source)
        return read_opensees(tmp_path / "frame.py", **{"length": "mm", "force": "N"} | options)

    return run


def test_a_planar_script_in_kips_and_inches(read):
    before = sys.modules.get("openseespy")
    converted = read(PLANAR, length="in", force="kip")
    assert sys.modules.get("openseespy") is before
    rigidity = 29000 * 800
    assert periods_of(converted.model) == pytest.approx([2 * math.pi * math.sqrt(0.5 * 120**3 / (3 * rigidity))])
    model = design_of(converted.model).model
    sway = fe_core.linear_static(fe_core.Structure(model), model.load_cases["pattern-1"]).displacement[-1, 1, 0]
    assert sway / 0.0254 == pytest.approx((0.1 * 120**4 / 8 - 50 * 120**2 / 2) / rigidity)
    assert any("eigen in line 16" in remark for remark in converted.remarks)


def test_a_spatial_script_with_y_up_fibres_a_diaphragm_and_a_yielding_brace(read):
    design = design_of(read(SPATIAL, up="y").model)
    assert [member.type for member in design.members.values()] == ["fibre", "fibre", "brb"]
    assert design.model.nodes["4"] == fe_core.Node((4, 0, 3), 2250)
    structure = fe_core.Structure(design.model)
    sway = fe_core.linear_static(structure, fe_core.Loads({"3": (1e3, 0, 0)})).displacement[-1, 1, 0]
    columns = 2 * 3 * 2e11 * (0.1 * 0.2**3 / 12) * (1 - 1 / 400) / 27
    assert 1e3 / sway == pytest.approx(columns + 0.64 / (5 / 2e7 + 0.36 * 3 / 4e9), rel=1e-6)


def test_what_has_no_counterpart_stops_the_reading_unless_it_is_skipped(read):
    source = (
        SPATIAL + 'ops.uniaxialMaterial("Hysteretic", 9, 1)\nops.element("Truss", 7, 2, 3, 1.0, 9)\nops.sp(3, 1, 0.1)'
    )
    with pytest.raises(InputError, match=r"Hysteretic material \(element 7\)"):
        read(source, up="y")
    assert len(read(source, up="y", skip_unsupported=True).omissions) == 2


@pytest.mark.parametrize(
    ("source", "words"),
    [
        ("x = 1", "builds no"),
        ("\n1 / 0", "line 2: the script failed: ZeroDivision"),
        (SPATIAL + "ops.fix(9, 1)", "node 9"),
    ],
)
def test_a_faulty_script(read, source, words):
    with pytest.raises(InputError, match=words):
        read(source, up="y")


def test_patches_and_layers_have_their_area_and_centroid():
    half_ring = fibres_of("patch", ("circ", 1, 8, 2, 0, 0, 1, 2, 0, 180))
    assert sum(area for *_, area in half_ring) == pytest.approx(1.5 * math.pi)
    assert sum(z * area for _, _, z, area in half_ring) == pytest.approx(2 / 3 * 7)
    trapezium = fibres_of("patch", ("quad", 1, 3, 2, 0, 0, 4, 0, 2, 3, 0, 3))
    assert sum(z * area for _, _, z, area in trapezium) == pytest.approx(6 * 1.5 + 3 * 1)
    assert [y for _, y, *_ in fibres_of("layer", ("circ", 1, 4, 1.0, 0, 0, 2))] == pytest.approx([2, 0, -2, 0])
