"""Faults that users of other programs report in keeping, recording and installing.

Others of the kind are tested beside their code: long and wide outputs in results/test_stored_results.py, the kernel
cache in fe_core/test_compiling.py, and an unsupported scikit-sparse in fe_core/test_solvers.py.
"""

import json
import os
import pickle
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from assess_models import bar, shaken, sine, with_brb
from core_models import BOX, STEEL, cantilever, oscillator, shake, wave

import fe_core as fe
import retrofit

STORED = Path(__file__).parent / "stored"
FILLED = fe.sections.box(STEEL, 0.4, 0.3, 0.012, 0.016, fill=fe.Concrete(25e9, 24e6, softening=2e9))


def column(section=BOX, **options):
    return fe.Structure(cantilever(section, (0, 0, 3), 4e4, **options))


WITH_MEMORY = {
    "steel": lambda: column(plasticity="fibre"),
    "concrete": lambda: column(FILLED, plasticity="fibre"),
    "hinge": lambda: column(plasticity=fe.Hinges(2e5, 2e5)),
    "brb": lambda: oscillator(1e3, fe.Bilinear(1e5, 1e3)),
    "slip": lambda: oscillator(1e3, fe.Bilinear(1e5, 1e3, slip=0.002), fe.Elastic(1e4)),
    "damper": lambda: oscillator(1e3, fe.Damper(2e4, 0.5, series_stiffness=1e6), fe.Elastic(1e4)),
}


@pytest.mark.parametrize("build", WITH_MEMORY.values(), ids=WITH_MEMORY)
def test_every_material_goes_on_from_a_kept_state_as_if_never_stopped(build):
    first, second, damaged = wave(10, 1), wave(6, 1), build()
    shake(damaged, first)
    copied, saved = damaged.copy(), pickle.dumps(damaged)
    uninterrupted = shake(damaged, second).displacement
    for kept in (copied, pickle.loads(saved)):
        assert shake(kept, second).displacement == pytest.approx(uninterrupted, abs=1e-9)
    assert shake(build(), second).displacement != pytest.approx(uninterrupted, abs=1e-4)


def test_a_study_that_asks_for_no_output_still_gives_peaks_histories_and_checks():
    results = retrofit.assess(shaken(bar(mass=100.0), {"m": sine(6.0)}, scenarios=with_brb()))
    for name in ("peak_displacement", "peak_reaction", "history_axial_force", "loop_force", "check_ratio"):
        assert np.abs(results[name]).max() > 0


def test_an_assessment_needs_no_optional_library_and_records_its_solver():
    script = (
        "import json, sys\n"
        "sys.modules.update(dict.fromkeys(['sksparse', 'dask', 'distributed', 'openseespy']))\n"
        "import retrofit, retrofit.optimize.session\n"
        "results = retrofit.assess(sys.argv[1])\n"
        "print(json.dumps([results.attrs['solver'], *results.status.values.flat]))"
    )
    environment = os.environ | {"PYTHONPATH": str(STORED.parents[1])}
    done = subprocess.run([sys.executable, "-c", script, STORED], env=environment, capture_output=True, check=True)
    assert json.loads(done.stdout) == ["qdldl", "ok", "ok"]
