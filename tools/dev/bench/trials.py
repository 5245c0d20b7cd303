"""The trials against a second, independent simulator. They run in real time, so one after the other."""
import os
import subprocess
import sys
from pathlib import Path

from tools.dev.bench.cases import RHEMS, ROOT

FOLDER = ROOT.parent / "shared/trials/plant"
TRIALS = [
    "island_genset_stopped",
    "meter_skew_oscillates",
    "pv_limit_released",
    "battery_shortfall_ignored",
    "engine_shortfall_ignored",
    "needless_shedding",
    "thermal_plant_drifts",
]


def run_trial(script: Path, scratch: Path) -> str:
    if not script.is_file():
        return f"skipped: ../shared/trials/plant/{script.name} is absent"

    environment = {**os.environ, "RHEMS": RHEMS, "PYTHONDONTWRITEBYTECODE": "1"}
    result = subprocess.run(
        [sys.executable, script], cwd=scratch, env=environment, capture_output=True, text=True, check=False
    )
    if result.returncode != 0:
        return f"FAILED\n{result.stdout}{result.stderr}"

    last_line = result.stdout.rstrip().rpartition("\n")[2]
    return f"passed: {last_line}"


def run(scratch: Path) -> None:
    for name in TRIALS:
        print(f"{name}: {run_trial(FOLDER / f'{name}.py', scratch)}", flush=True)
