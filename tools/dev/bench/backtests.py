"""Three fortnights of the reference campus in closed loop, or one of the example campus where that is absent."""
import json
import subprocess
import time
from datetime import datetime, timedelta
from pathlib import Path
from typing import Optional

from tools.dev.bench.cases import RHEMS, ROOT, SHARED_CASES

# For the fortnight from each of these times, a cost that no controller can go below.
LOWER_BOUNDS = {"2016-08-08T07:00Z": 103518, "2017-01-09T08:00Z": 124571, "2017-04-10T07:00Z": 88744}


def fortnight(site: Path, first: str, bound: Optional[float]) -> None:
    end = (datetime.fromisoformat(first) + timedelta(days=14)).isoformat()
    command = [RHEMS, "backtest", str(site), "--from", first, "--to", end, "--json"]

    began = time.monotonic()
    report = json.loads(subprocess.check_output(command, stderr=subprocess.DEVNULL))
    seconds = time.monotonic() - began

    rules, rhems, perfect = (report["cost"][name] for name in ("rules", "rhems", "perfect"))
    percent_of_saving = 100 * (rules - rhems) / (rules - perfect)

    cells = [first[:10], f"{rules:,.0f}", f"{rhems:,.0f}", f"{perfect:,.0f}"]
    if bound:
        cells += [f"{bound:,}", f"{100 * (rhems / bound - 1):.2f}"]
    else:
        cells += ["-", "-"]
    cells += [f"{percent_of_saving:.0f}", str(report["violations"]), f"{seconds:.0f}"]
    print(f"| {' | '.join(cells)} |", flush=True)


def run(scratch: Path) -> None:
    print(
        "| From | rules | rhems | perfect | Bound | % above (1.5) | % of saving (85) | Violations | Seconds (120) |"
    )
    if not SHARED_CASES.is_dir():
        print("skipped the reference campus: ../shared is absent")
        fortnight(ROOT / "config/examples/campus.yaml", "2026-03-02T00:00Z", None)
        return
    for first, bound in LOWER_BOUNDS.items():
        fortnight(SHARED_CASES / "campus.yaml", first, bound)
