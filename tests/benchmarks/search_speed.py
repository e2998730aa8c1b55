"""Time `retrofit optimize lattice-tower` with two workers and with one.

    python tests/benchmarks/search_speed.py [arguments for retrofit optimize]

It needs two idle cores and compiled kernels.
"""

import subprocess
import sys
import tempfile
import time
from pathlib import Path

import xarray as xr


def wall_seconds(*command):
    began = time.perf_counter()
    subprocess.run([sys.executable, *map(str, command)], check=True, capture_output=True)
    return time.perf_counter() - began


def main():
    whole, searching = {}, {}
    with tempfile.TemporaryDirectory() as scratch:
        for jobs in (2, 1):
            output = Path(scratch, str(jobs))
            arguments = ["optimize", "lattice-tower", "-o", output, "--jobs", jobs, *sys.argv[1:]]
            whole[jobs] = wall_seconds("-m", "retrofit", *arguments)
            designs = xr.load_dataset(output / "designs.nc")
            searching[jobs], count = designs.attrs["search_seconds"], designs.sizes["design"]
            print(f"{jobs} workers: {whole[jobs]:.1f} s, of which {searching[jobs]:.1f} s estimate {count} designs")
    print(f"Two workers against one: {whole[1] / whole[2]:.2f} times ({searching[1] / searching[2]:.2f} in the search)")


if __name__ == "__main__":
    main()
