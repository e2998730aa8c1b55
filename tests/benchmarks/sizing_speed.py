"""The CPU time of the sizing screen and of a descent, against one real assessment of the office building."""

import time
from random import Random

from retrofit.optimize.sizing.family import STATIC
from retrofit.optimize.sizing.search import Sizing
from retrofit.optimize.sizing.settings import SizingSettings
from retrofit.study import load_study


def timed(work, repeats=1):
    start = time.process_time()
    for _ in range(repeats):
        result = work()
    return (time.process_time() - start) / repeats, result


def report(family):
    screen = family.tools[0]
    start = family.space.random_start(Random(1))
    family.assess(start, STATIC)
    descent, (end, _) = timed(lambda: family.descend(start))
    real, _ = timed(lambda: family.assess(end, STATIC), 3)
    screened, _ = timed(lambda: list(screen.ratios(end, {})), 100)
    print(
        f"{family.base.name}: assessment {real:.2f} s, whole screen {1e3 * screened:.1f} ms "
        f"({real / screened:.0f} times faster), descent {descent:.1f} s to {family.space.volume(end):.1f} m3"
    )


if __name__ == "__main__":
    for family in Sizing(load_study("office-building"), SizingSettings()).families:
        report(family)
