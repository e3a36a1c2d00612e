"""The times of the Baltic grey seal.

python benchmarks/other_seals.py CONFIG    the Baltic config of docs/findings/other_seals.md
"""

import subprocess
import sys
import tempfile
import time
import timeit

import seal_assess


def speed(path):
    config = seal_assess.load_config(path)
    for starts in (1, 5):
        seconds = min(timeit.repeat(lambda: seal_assess.fit(config, starts=starts), number=1, repeat=20))  # noqa: B023
        print(f"One fit with errors, from {starts} starts: {1000 * seconds:.1f} ms")
    times = []
    for _ in range(3):
        with tempfile.TemporaryDirectory() as out:
            began = time.perf_counter()
            subprocess.run(
                [sys.executable, "-m", "seal_assess", "advice", path, "--out", out], check=True, capture_output=True
            )
            times.append(time.perf_counter() - began)
    print(f"`advice` from the posterior, with its plots: {min(times):.1f} s")


if __name__ == "__main__":
    speed(sys.argv[1])
