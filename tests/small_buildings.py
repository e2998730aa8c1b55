"""Studies of small buildings for the limit strength calculation and the sizing search."""

from retrofit.study import load_study

STRUCTURE = {
    "type": "building",
    "bays_x": [6.0, 6.0, 6.0],
    "bays_y": [5.0],
    "storeys": [4.0, 3.5],
    "parts": [1, 1],
    "braced_bays_x": [[2]],
    "braced_bays_y": [[1]],
    "frame_weight": 8.0,
    "sections": {
        "C1": ["BX-300x300x16", "BX-300x300x12"],
        "C2": ["BX-300x300x16", "BX-300x300x12"],
        "GX1": ["H-350x150x9x12"] * 2,
        "GY1": ["H-350x150x9x12"] * 2,
        "GY2": ["H-350x150x9x12"] * 2,
    },
    "braces": {"BRX1": [500, 300], "BRY1": [500, 300]},
}


def small_study(structure=None, limit_strength=None, **tables):
    return load_study(
        {
            "structure": STRUCTURE | (structure or {}),
            "analysis": {"method": "limit-strength", "geometry": "linear"},
            "limit_strength": {"directions": ["x", "y"], "steps": 40} | (limit_strength or {}),
        }
        | tables
    )
