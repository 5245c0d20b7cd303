"""Sizing: the decomposition beside the single MILP, on lp_solve and on CBC."""
import csv
import json
import math
import re
import subprocess
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any

from tools.dev.bench.cases import RHEMS, ROOT, SHARED_CASES
from tools.dev.bench.memory import children_peak_mb, peak_mb

GAP = 0.01
TARGETS_S = {"design-3": 30, "design-3-storage": 30, "design-7": 120, "design-14": 600}
# The others run side by side, a core each, for this many times the decomposition's time.
PATIENCE = 11


def ours(study: Path, *options: str) -> tuple[dict[str, Any], float, float]:
    """The result, which is empty without a design; the command's seconds; and the memory of both its processes."""
    began, memory_mb = time.monotonic(), 0.0
    command = [RHEMS, "design", str(study), "--gap", str(GAP), "--json", *options]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True) as process:
        while process.poll() is None:
            memory_mb = max(memory_mb, peak_mb(process.pid) + children_peak_mb(process.pid))
            time.sleep(0.05)
        text = process.communicate()[0]
    return json.loads(text or "{}"), time.monotonic() - began, memory_mb


def outcome(seconds: float, gap: float) -> str:
    if gap <= GAP:
        return f"proven in {seconds:.1f} s"
    return f"{f'{100 * gap:.1f} % gap' if math.isfinite(gap) else 'no design'} after {seconds:.0f} s"


def cbc(model: Path, seconds: float) -> str:
    began = time.monotonic()
    options = f"timeMode elapsed sec {seconds} ratio {GAP} solve".split()
    try:
        log = subprocess.run(
            ["cbc", str(model), *options], capture_output=True, text=True, timeout=1.5 * seconds
        ).stdout
    except subprocess.TimeoutExpired:
        return f"no answer after {1.5 * seconds:.0f} s"
    cost, bound = (re.search(rf"{label}: +(\S+)", log) for label in ("Objective value", "Lower bound"))
    gap = math.inf if not cost else (1 - float(bound[1]) / float(cost[1]) if bound else 0)
    return outcome(time.monotonic() - began, gap)


def compare(study: Path, reference: dict[str, str], scratch: Path) -> None:
    found, wall_s, memory_mb = ours(study, "--mps", str(scratch / "study.mps"))
    print(f"{study.stem}: cost {found['cost']:.0f}, bound {found['bound']:.0f}, {100 * found['gap']:.2f} % gap")
    if reference:
        sound = found["cost"] >= float(reference["bound"]) and found["bound"] <= float(reference["best"])
        verdict = "agrees" if sound else "WRONG"
        print(f"  reference      best {reference['best']}, bound {reference['bound']}: {verdict}")
    print(
        f"  decomposition  {outcome(found['seconds'], found['gap'])} (target {TARGETS_S.get(study.stem, 'none')}); "
        f"{wall_s:.1f} s with runners-up and the year; {memory_mb:.0f} MB (500)"
    )
    print(
        "  settled        " + ", ".join(f"{level} {count}" for level, count in found["settled"].items()), flush=True
    )
    allowed_s = math.ceil(PATIENCE * found["seconds"])
    with ThreadPoolExecutor() as pool:
        peer = pool.submit(cbc, scratch / "study.mps", allowed_s)
        single, wall_s, _ = ours(study, "--single", "--no-year", "--time-limit", f"{allowed_s}s")
    print(f"  single MILP    {outcome(single.get('seconds', wall_s), single.get('gap', math.inf))}")
    print(f"  CBC            {peer.result()}", flush=True)


def run(scratch: Path) -> None:
    if SHARED_CASES.is_dir():
        with open(SHARED_CASES / "design-optima.csv") as rows:
            for row in csv.DictReader(rows):
                compare(SHARED_CASES / row["site"], row, scratch)
    else:
        print("skipped the reference studies: ../shared is absent")
    compare(ROOT / "config/examples/study.yaml", {}, scratch)
