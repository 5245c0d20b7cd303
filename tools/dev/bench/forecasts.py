"""Forecast errors and speed on the measured data, or on the example's synthetic data where that is absent."""
import json
import subprocess
import time
from pathlib import Path
from typing import Any

import numpy
import yaml

from tools.dev.bench.cases import RHEMS, ROOT, SHARED_CASES

DATA = SHARED_CASES.parent / "data"
RIDGE_ERRORS = {"electricity": 1.52, "heat": 11.98, "cooling": 11.73, "pv": 41.92}


def score(scratch: Path, file: str, zone: str, loads: list[str], first: str, end: str) -> dict[str, Any]:
    site = {
        "version": 1,
        "name": "bench",
        "timezone": zone,
        "horizon": [{"step": "1h", "count": 24}],
        "data": [str(DATA / file)],
        "carriers": {name: {} for name in RIDGE_ERRORS},
        "loads": {name: {"carrier": name, "power": name} for name in loads},
        "renewables": {"pv": {"carrier": "electricity", "power": "pv"}},
    }
    (scratch / "site.yaml").write_text(yaml.safe_dump(site, sort_keys=False))
    command = [RHEMS, "forecast", str(scratch / "site.yaml"), "--score", "--from", first, "--to", end, "--json"]
    scores = json.loads(subprocess.check_output(command, stderr=subprocess.DEVNULL))
    return {**scores["loads"], **scores["renewables"]}


def linear_fit_error() -> float:
    """Fitted on the very years it is judged on, and held to zero at night."""
    rows = numpy.genfromtxt(DATA / "solar-farm.csv", delimiter=",", skip_header=1 + 366 * 24, usecols=(1, 2, 3))
    rows = rows[~numpy.isnan(rows).any(axis=1)]
    causes = numpy.c_[numpy.ones(len(rows)), rows[:, 1:]]
    fitted = (causes @ numpy.linalg.lstsq(causes, rows[:, 0], rcond=None)[0]).clip(0) * (rows[:, 1] > 0)
    return float(100 * abs(fitted - rows[:, 0]).sum() / rows[:, 0].sum())


def print_row(name: str, result: Any, to_beat: float) -> None:
    errors = [100 * result["error"][forecaster] for forecaster in ("yesterday", "last_week")] + [
        to_beat,
        100 * result["error"]["rhems"],
    ]
    cells = " | ".join(f"{error:.2f}" for error in errors)
    print(
        f"| {name} | {cells} | {100 * (1 - errors[-1] / to_beat):.1f} | {100 * result['coverage']:.1f} |",
        flush=True,
    )


def run(scratch: Path) -> None:
    site, at = ROOT / "config/examples/campus.yaml", "2026-03-09"
    if DATA.is_dir():
        site, at = SHARED_CASES / "campus.yaml", "2017-09-01T08:00Z"
        print("| % | Yesterday | Last week | To beat | rhems | Less error (target 5) | In the band (75 to 85) |")
        campus = score(
            scratch,
            "campus.csv",
            "America/Los_Angeles",
            ["electricity", "heat", "cooling"],
            "2017-01-01T08:00Z",
            "2017-09-01T09:00Z",
        )
        for name, result in campus.items():
            print_row(name, result, RIDGE_ERRORS[name])
        farm = score(scratch, "solar-farm.csv", "America/Chicago", [], "2017-01-01T06:00Z", "2018-12-31T06:00Z")
        print_row("pv with weather", farm["pv"], linear_fit_error())
    else:
        print("skipped the errors on measured data: ../shared is absent")
    began = time.monotonic()
    subprocess.run([RHEMS, "forecast", str(site), "--at", at], stdout=subprocess.DEVNULL, check=True)
    print(
        f"one forecast of {site.name}, reading and learning included: {time.monotonic() - began:.2f} s (target 0.5)"
    )
