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

# The errors to beat, in percent: those of a ridge regression on the campus data.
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
    header_and_first_year = 1 + 366 * 24
    path = DATA / "solar-farm.csv"
    rows = numpy.genfromtxt(path, delimiter=",", skip_header=header_and_first_year, usecols=(1, 2, 3))
    rows = rows[~numpy.isnan(rows).any(axis=1)]
    power = rows[:, 0]
    is_daylight = rows[:, 1] > 0

    features = numpy.c_[numpy.ones(len(rows)), rows[:, 1:]]
    weights = numpy.linalg.lstsq(features, power, rcond=None)[0]
    fitted = numpy.where(is_daylight, (features @ weights).clip(0), 0)
    return float(100 * abs(fitted - power).sum() / power.sum())


def print_row(name: str, result: Any, to_beat: float) -> None:
    yesterday, last_week, rhems = (100 * result["error"][key] for key in ("yesterday", "last_week", "rhems"))
    errors = " | ".join(f"{error:.2f}" for error in (yesterday, last_week, to_beat, rhems))
    less_error_percent = 100 * (1 - rhems / to_beat)
    print(f"| {name} | {errors} | {less_error_percent:.1f} | {100 * result['coverage']:.1f} |", flush=True)


def print_errors(scratch: Path) -> None:
    print("| % | Yesterday | Last week | To beat | rhems | Less error (target 5) | In the band (75 to 85) |")

    loads = ["electricity", "heat", "cooling"]
    campus = score(scratch, "campus.csv", "America/Los_Angeles", loads, "2017-01-01T08:00Z", "2017-09-01T09:00Z")
    for name, result in campus.items():
        print_row(name, result, RIDGE_ERRORS[name])

    farm = score(scratch, "solar-farm.csv", "America/Chicago", [], "2017-01-01T06:00Z", "2018-12-31T06:00Z")
    print_row("pv with weather", farm["pv"], linear_fit_error())


def time_one_forecast(site: Path, at: str) -> None:
    began = time.monotonic()
    subprocess.run([RHEMS, "forecast", str(site), "--at", at], stdout=subprocess.DEVNULL, check=True)
    seconds = time.monotonic() - began
    print(f"one forecast of {site.name}, reading and learning included: {seconds:.2f} s (target 0.5)")


def run(scratch: Path) -> None:
    if DATA.is_dir():
        print_errors(scratch)
        time_one_forecast(SHARED_CASES / "campus.yaml", "2017-09-01T08:00Z")
    else:
        print("skipped the errors on measured data: ../shared is absent")
        time_one_forecast(ROOT / "config/examples/campus.yaml", "2026-03-09")
