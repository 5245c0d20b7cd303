"""Runs each solver on one core and records the cost of its best solution against time."""
import math
import os
import re
import subprocess
import sys
import time
from dataclasses import dataclass
from pathlib import Path

from tools.dev.bench.cases import RHEMS, ROOT, Case

NUMBER = r"(-?\d[\d.]*(?:e[-+]?\d+)?)"


@dataclass
class Trace:
    points: list[tuple[float, float]]  # seconds, cost

    def cost_at(self, seconds: float) -> float:
        return min((cost for at, cost in self.points if at <= seconds), default=math.inf)

    def time_to(self, cost: float) -> float:
        return min((at for at, found in self.points if found <= cost), default=math.inf)


def one_core() -> None:
    os.sched_setaffinity(0, {max(os.sched_getaffinity(0))})


def ours(case: Case, seconds: float, *options: str) -> Trace:
    """Timed from before the model is built until each plan has passed the checker."""
    log = subprocess.run(
        [RHEMS, "plan", str(case.site), "--at", case.at, "--time-limit", f"{seconds}s", "--progress", *options],
        capture_output=True,
        text=True,
        check=True,
        preexec_fn=one_core,
    ).stderr
    return Trace(
        [(max(float(at), 0.001), float(cost)) for at, cost in re.findall(f"{NUMBER} s  cost {NUMBER}", log)]
    )


def follow(command: list[str], begins: str, solution: str) -> Trace:
    """A peer's clock starts once it has read the model, and a solution counts when its log line appears."""
    points, began = [], math.inf
    with subprocess.Popen(
        ["stdbuf", "-oL", "-eL", *command],
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
        cwd=ROOT,
        preexec_fn=one_core,
    ) as process:
        for line in process.stdout or []:
            if re.search(begins, line):
                began = min(began, time.monotonic())
            found = re.search(solution, line)
            if found:
                points.append((max(time.monotonic() - began, 0.001), float(found[found.lastindex or 0])))
    if math.isinf(began):
        raise RuntimeError(f"{command[0]} did not read the model")
    return Trace(points)


def cbc(model: Path, seconds: float) -> Trace:
    return follow(
        ["cbc", str(model), "timeMode", "elapsed", "sec", str(seconds), "ratio", "1e-6", "solve"],
        "read with 0 errors",
        f"(?:Integer solution of|Objective value:) +{NUMBER}",
    )


def highs(model: Path, seconds: float) -> Trace:
    return follow(
        [sys.executable, "-m", "tools.dev.bench.highs", str(model), str(seconds)],
        "model read",
        rf"^best {NUMBER}|\d%\s+\S+\s+{NUMBER}\s+(?:\S+%|Large|inf)",
    )


def lp_solve(model: Path, seconds: float) -> Trace:
    """Its own branch and bound, rounding up first, which is its best simple setting on these models."""
    return follow(
        ["lp_solve", "-fmps", str(model), "-S1", "-v5", "-cc", "-timeout", str(math.ceil(seconds))],
        "Model size",
        f"(?:Feasible|Improved) solution +{NUMBER}",
    )


def versions() -> str:
    packages = subprocess.run(
        ["dpkg-query", "-W", "-f", "${Package} ${Version}, ", "coinor-cbc", "python3-scipy", "lp-solve"],
        capture_output=True,
        text=True,
    ).stdout
    return f"{packages}with HiGHS as built into that SciPy"
