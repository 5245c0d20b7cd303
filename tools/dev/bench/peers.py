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
MIN_SECONDS = 0.001  # so that a ratio of two times is defined


@dataclass
class Trace:
    points: list[tuple[float, float]]  # seconds, cost

    def cost_at(self, seconds: float) -> float:
        return min((cost for at, cost in self.points if at <= seconds), default=math.inf)

    def time_to(self, cost: float) -> float:
        return min((at for at, found in self.points if found <= cost), default=math.inf)


def pin_to_one_core() -> None:
    os.sched_setaffinity(0, {max(os.sched_getaffinity(0))})


def rhems(case: Case, seconds: float, *options: str) -> Trace:
    """Timed from before the model is built until each plan has passed the checker."""
    command = [RHEMS, "plan", str(case.site), "--at", case.at, "--time-limit", f"{seconds}s"]
    command += ["--progress", *options]
    log = subprocess.run(command, capture_output=True, text=True, check=True, preexec_fn=pin_to_one_core).stderr

    incumbents = re.findall(f"{NUMBER} s  cost {NUMBER}", log)
    return Trace([(max(float(at), MIN_SECONDS), float(cost)) for at, cost in incumbents])


def follow(command: list[str], model_read_pattern: str, solution_pattern: str) -> Trace:
    """A peer's clock starts once it has read the model, and a solution counts when its log line appears."""
    points = []
    began = math.inf
    with subprocess.Popen(
        ["stdbuf", "-oL", "-eL", *command],
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
        cwd=ROOT,
        preexec_fn=pin_to_one_core,
    ) as process:
        for line in process.stdout or []:
            if re.search(model_read_pattern, line):
                began = min(began, time.monotonic())

            solution = re.search(solution_pattern, line)
            if solution:
                seconds = max(time.monotonic() - began, MIN_SECONDS)
                cost = float(solution[solution.lastindex or 0])
                points.append((seconds, cost))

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
