"""Three fortnights of the reference campus in closed loop, or one of the example campus where that is absent."""
import json
import subprocess
import time
from datetime import datetime, timedelta
from pathlib import Path
from typing import Optional

from tools.dev.bench.cases import RHEMS, ROOT, SHARED_CASES

BOUNDS = {"2016-08-08T07:00Z": 103518, "2017-01-09T08:00Z": 124571, "2017-04-10T07:00Z": 88744}


def fortnight(site: Path, first: str, bound: Optional[float]) -> None:
    end = (datetime.fromisoformat(first) + timedelta(days=14)).isoformat()
    began = time.monotonic()
    command = [RHEMS, "backtest", str(site), "--from", first, "--to", end, "--json"]
    report = json.loads(subprocess.check_output(command, stderr=subprocess.DEVNULL))
    rules, rhems, perfect = (report["cost"][name] for name in ("rules", "rhems", "perfect"))
    above = f"{bound:,} | {100 * (rhems / bound - 1):.2f}" if bound else "- | -"
    print(
        f"| {first[:10]} | {rules:,.0f} | {rhems:,.0f} | {perfect:,.0f} | {above} | "
        f"{100 * (rules - rhems) / (rules - perfect):.0f} | {report['violations']} | "
        f"{time.monotonic() - began:.0f} |",
        flush=True,
    )


def run(scratch: Path) -> None:
    print(
        "| From | rules | rhems | perfect | Bound | % above (1.5) | % of saving (85) | Violations | Seconds (120) |"
    )
    if not SHARED_CASES.is_dir():
        print("skipped the reference campus: ../shared is absent")
        fortnight(ROOT / "config/examples/campus.yaml", "2026-03-02T00:00Z", None)
        return
    for first, bound in BOUNDS.items():
        fortnight(SHARED_CASES / "campus.yaml", first, bound)
