"""The times of whole commands, for docs/developers/performance.md. Run it on an idle machine, with no arguments."""

import compileall
import subprocess
import sys
import tempfile
import time
from pathlib import Path

MAIN = str(Path(__file__).parent.parent / "configs" / "westice_harp.yaml")


def closed_loop(replicates, procedure):
    return ["mse", f"--set=mse={{replicates: {replicates}, procedures: {{a: {procedure}}}}}"]


# Each command, and the number of runs of which the fastest is shown.
COMMANDS = {
    "`fit`": (["fit"], 5),
    "`advice`": (["advice"], 3),
    "`sample`": (["sample"], 3),
    "`report`": (["report"], 2),
    "`report --format docx`": (["report", "--format", "docx"], 2),
    "`sweep --models all`": (["sweep", "--models", "all"], 1),
    "`mse`: 10,000 replicates of the pup index": (closed_loop(10_000, "{rule: pup_index, rate: 0.04}"), 2),
    "`mse`: 200 replicates of the control rule, with refits": (closed_loop(200, "{rule: assessed}"), 1),
}


def seconds(command, *options, config=MAIN):
    # Each run gets a new folder, so that no stored draws are used again.
    with tempfile.TemporaryDirectory() as out:
        began = time.perf_counter()
        arguments = [sys.executable, "-m", "seal_assess", command, config, *options, "--quiet", "--out", out]
        subprocess.run(arguments, check=True, capture_output=True)
        return time.perf_counter() - began


def report_with_steps():
    """The earlier advice has fewer catches, surveys and other data, another prior and another setting."""
    informed = str(Path(MAIN).with_name("westice_harp_informed.yaml"))
    with tempfile.TemporaryDirectory() as earlier:
        changes = ["--set=last_year=2013", "--set=priors.A.mean=0.25", "--set=advice.probability=0.85"]
        arguments = [sys.executable, "-m", "seal_assess", "advice", informed, *changes, "--no-plots", "--out", earlier]
        subprocess.run(arguments, check=True, capture_output=True)
        return min(seconds("report", "--previous", earlier, config=informed) for _ in range(2))


if __name__ == "__main__":
    compileall.compile_dir(Path(MAIN).parent.parent / "seal_assess", quiet=1)  # As an installed package is.
    print(
        f"| `report --previous`, with five steps, on `westice_harp_informed` | {report_with_steps():.3g} s |",
        flush=True,
    )
    for name, (command, runs) in COMMANDS.items():
        print(f"| {name} | {min(seconds(*command) for _ in range(runs)):.3g} s |", flush=True)
