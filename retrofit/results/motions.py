"""A ground motion and its spectra, as the results hold them."""

import numpy as np

from retrofit.motions import Motion, response_spectra
from retrofit.thinning import Trace
from retrofit.variables import Variables

PERIODS = np.geomspace(0.05, 10, 70).round(4)
_SAMPLES = 8192


def describe_motion(motion: Motion) -> Variables:
    variables = Variables(labels={"spectrum_period": PERIODS.tolist()})
    time, acceleration = Trace(_SAMPLES), Trace(_SAMPLES)
    time.update(motion.dt * np.arange(len(motion.acceleration), dtype=float))
    acceleration.update(motion.acceleration)
    variables.add("ground_time", "ground_sample", time.samples(), "s", "time")
    variables.add("ground_acceleration", "ground_sample axis", acceleration.curves(), "m/s2", "ground acceleration")
    spectrum, target = np.full((2, len(PERIODS), 3), np.nan)
    for k, axis in enumerate("xyz"):
        if motion.acceleration[:, k].any():
            spectrum[:, k] = response_spectra(motion.acceleration[:, k], motion.dt, PERIODS)
        if axis in motion.spectra:
            target[:, k] = motion.spectra[axis].psa(PERIODS)
    variables.add("spectrum", "spectrum_period axis", spectrum, "m/s2", "pseudo-acceleration at 5 % damping")
    if motion.spectra:
        variables.add("target_spectrum", "spectrum_period axis", target, "m/s2", "target at 5 % damping")
    return variables
