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
PEER_TIME_FACTOR = 11


def run_design(study: Path, *options: str) -> tuple[dict[str, Any], float, float]:
    """The result, which is empty without a design; the command's seconds; and the memory of both its processes."""
    began = time.monotonic()
    memory_mb = 0.0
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
    if math.isfinite(gap):
        return f"{100 * gap:.1f} % gap after {seconds:.0f} s"
    return f"no design after {seconds:.0f} s"


def gap_in_cbc_log(log: str) -> float:
    cost = re.search(r"Objective value: +(\S+)", log)
    if not cost:
        return math.inf

    # CBC prints no bound once it has proven the optimum.
    bound = re.search(r"Lower bound: +(\S+)", log)
    if not bound:
        return 0
    return 1 - float(bound[1]) / float(cost[1])


def run_cbc(model: Path, seconds: float) -> str:
    command = ["cbc", str(model), "timeMode", "elapsed", "sec", str(seconds), "ratio", str(GAP), "solve"]
    timeout_s = 1.5 * seconds  # CBC does not always keep its own limit

    began = time.monotonic()
    try:
        log = subprocess.run(command, capture_output=True, text=True, timeout=timeout_s).stdout
    except subprocess.TimeoutExpired:
        return f"no answer after {timeout_s:.0f} s"
    return outcome(time.monotonic() - began, gap_in_cbc_log(log))


def compare(study: Path, reference: dict[str, str], scratch: Path) -> None:
    model = scratch / "study.mps"
    found, wall_s, memory_mb = run_design(study, "--mps", str(model))
    print(f"{study.stem}: cost {found['cost']:.0f}, bound {found['bound']:.0f}, {100 * found['gap']:.2f} % gap")

    if reference:
        consistent = found["cost"] >= float(reference["bound"]) and found["bound"] <= float(reference["best"])
        verdict = "agrees" if consistent else "WRONG"
        print(f"  reference      best {reference['best']}, bound {reference['bound']}: {verdict}")

    print(
        f"  decomposition  {outcome(found['seconds'], found['gap'])} (target {TARGETS_S.get(study.stem, 'none')}); "
        f"{wall_s:.1f} s with runners-up and the year; {memory_mb:.0f} MB (500)"
    )
    settled = ", ".join(f"{level} {count}" for level, count in found["settled"].items())
    print(f"  settled        {settled}", flush=True)

    allowed_s = math.ceil(PEER_TIME_FACTOR * found["seconds"])
    with ThreadPoolExecutor() as pool:
        cbc = pool.submit(run_cbc, model, allowed_s)
        single, wall_s, _ = run_design(study, "--single", "--no-year", "--time-limit", f"{allowed_s}s")
    print(f"  single MILP    {outcome(single.get('seconds', wall_s), single.get('gap', math.inf))}")
    print(f"  CBC            {cbc.result()}", flush=True)


def run(scratch: Path) -> None:
    if SHARED_CASES.is_dir():
        with open(SHARED_CASES / "design-optima.csv") as rows:
            for row in csv.DictReader(rows):
                compare(SHARED_CASES / row["site"], row, scratch)
    else:
        print("skipped the reference studies: ../shared is absent")
    compare(ROOT / "config/examples/study.yaml", {}, scratch)
