"""Small elastic frames and towers with devices, for the tests of GRSA and the reduced history."""

import retrofit

WAVE = {"spectrum": {"type": "bri-l2"}, "envelope": {"rise": 1, "strong": 3, "duration": 8}, "seed": 1}
BRB = {"device": "brb", "yield_force": 150, "fy": 225, "hardening": 0.02}
RAYLEIGH = {"type": "rayleigh", "ratio": 0.02, "periods": [0.6, 0.2]}
FRAME = {
    "type": "frame",
    "bays_x": [6, 6],
    "storey_heights": [4, 3.5, 3.5],
    "material": "SN490B",
    "column_sections": "BOX-350x350x16",
    "beam_sections": "H-500x200x10x16",
    "floor_mass": 50,
    "braces": [{"bays": [1], "sections": "P-139.8x4.5"}],
}
TOWER = {
    "type": "lattice-tower",
    "storey_heights": [4, 3, 3, 3],
    "base_width": 3,
    "top_width": 2,
    "material": "STK400",
    "leg_sections": "P-165.2x4.5",
    "diagonal_sections": "P-76.3x3.2",
    "ring_sections": "P-89.1x3.2",
    "level_mass": 8,
}


def braced_study(device=None, structure=FRAME, motion=None, tables=None, **analysis):
    """Return a study whose one scenario has the device in place of the braces of the lower two storeys."""
    part = "brace" if structure["type"] == "frame" else "diagonal"
    replace = [device | {"groups": [f"{part}-1", f"{part}-2"]}] if device else []
    document = {
        "structure": structure,
        "analysis": {"geometry": "linear", "gravity": False, "damping": RAYLEIGH} | analysis,
        "motions": [{"name": "wave"} | (motion or {"x": WAVE})],
        "scenarios": [{"name": "only", "replace": replace}],
    }
    return retrofit.load_study(document | (tables or {}))


def assessed(study):
    return retrofit.assess(study, jobs=1).isel(scenario=0, motion=0)
