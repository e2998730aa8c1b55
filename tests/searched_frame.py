"""A small braced frame for tests of whole searches, written as a model of its own and not by a generator."""

import numpy as np
import tomli_w

STOREYS, BAY, HEIGHT, MASS = 3, 6.0, 4.0, 40.0
BRB = {"fy": 225, "hardening": 0.02}


def frame_model(frame_type="beam"):
    """Two bays. Each has one brace a storey, which rises to the middle column."""
    nodes = [
        {"id": f"N{level}{line}", "x": BAY * line, "y": 0, "z": HEIGHT * level, "mass": MASS / 3 if level else 0}
        for level in range(STOREYS + 1)
        for line in range(3)
    ]
    members = []
    for s in range(1, STOREYS + 1):
        rows = [(f"column-{s}{line}", f"N{s - 1}{line}", f"N{s}{line}", f"column-{s}") for line in range(3)]
        rows += [(f"beam-{s}{line}", f"N{s}{line}", f"N{s}{line + 1}", "beam") for line in range(2)]
        rows += [(f"brace-{s}{line}", f"N{s - 1}{line}", f"N{s}1", f"brace-{s}") for line in (0, 2)]
        for name, i, j, group in rows:
            kind = (
                {"type": "truss", "section": "brace"} if "brace" in name else {"type": frame_type, "section": "frame"}
            )
            members.append({"id": name, "i": i, "j": j, "group": group} | kind)
    return {
        "plane": "xz",
        "nodes": nodes,
        "members": members,
        "supports": [{"node": f"N0{line}", "fix": "x y z rx ry rz"} for line in range(3)],
        "levels": [{"z": HEIGHT * level} for level in range(STOREYS + 1)],
        "materials": {"steel": {"type": "steel", "E": 205000, "fy": 325}},
        "sections": {
            "frame": {"shape": "box", "material": "steel", "depth": 300, "width": 300, "tw": 16, "tf": 16},
            "brace": {"shape": "pipe", "material": "steel", "diameter": 165.2, "t": 4.5},
        },
    }


def write_study(folder, optimize, **tables):
    """Write the frame's study under two short pulses, the second the stronger, and return its path."""
    time = np.arange(0, 3, 0.01)
    for name, period, peak in (("weak", 0.5, 1.5), ("strong", 0.35, 3.0)):
        wave = peak * np.sin(2 * np.pi * time / period) * np.sin(np.pi * time / 3) ** 2
        np.savetxt(folder / f"{name}.txt", wave, fmt="%.6f")
    study = {
        "format": 1,
        "model": frame_model(),
        "analysis": {
            "geometry": "linear",
            "gravity": False,
            "damping": {"type": "mass", "ratio": 0.03, "periods": [0.5]},
        },
        "motions": [{"name": n, "x": {"file": f"{n}.txt", "units": "m/s2", "dt": 0.01}} for n in ("weak", "strong")],
        "optimize": {"minimize": "drift", "choices": [{"groups": ["brace-*"], "yield_force": 200} | BRB]} | optimize,
    }
    path = folder / "frame.toml"
    path.write_text(tomli_w.dumps(study | tables), encoding="utf-8")
    return path
