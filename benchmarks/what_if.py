"""What five what-if questions add to the time of `advice`, as a whole command with its figures.

python benchmarks/what_if.py
"""

import subprocess
import sys
import tempfile
import time
from pathlib import Path

CONFIGS = Path(__file__).parent.parent / "configs"
QUESTIONS = """{
    ice: {forecast.events: [{kills: pups, share: 0.5, probability: 0.2}]},
    births: {forecast.changes: [{rate: births, factor: 0.9, from: 2025}]},
    deaths: {forecast.changes: [{rate: M1, per_year: 0.01}]},
    pups: {advice.pup_share: 0.56},
    period: {advice.n_max: {from: 1983}}}"""


def seconds(name, questions):
    with tempfile.TemporaryDirectory() as out:
        command = ["advice", CONFIGS / f"{name}.yaml", "--set", f"advice.what_if={questions}", "--out", out]
        began = time.perf_counter()
        subprocess.run([sys.executable, "-m", "seal_assess", *command], check=True, capture_output=True)
        return time.perf_counter() - began


if __name__ == "__main__":
    for name in ("westice_harp_informed", "westice_harp_2014", "westice_harp_2019"):
        without, with_five = map(
            min, zip(*((seconds(name, "{}"), seconds(name, QUESTIONS)) for _ in range(2)), strict=True)
        )
        print(f"{name}: {without:.1f} s, and {with_five:.1f} s with five questions ({with_five / without - 1:+.0%})")
