"""How planning grows with the plant and with the horizon, and how well the deadline holds."""
import subprocess
import time
from pathlib import Path

from tools.dev.bench import peers, plants
from tools.dev.bench.cases import RHEMS, SHARED_CASES, Case, campus, variant
from tools.dev.bench.memory import children_peak_mb

WEEK_S = 10
WEEK_PEER_S = 60


def seconds_to_near_best(case: Case) -> float:
    """Until the cost is within 0.1 % of what five seconds give."""
    trace = peers.rhems(case, 5)
    return trace.time_to(1.001 * trace.cost_at(5))


def overrun_and_memory(case: Case, seconds: float) -> tuple[float, float]:
    """The command's time beyond its limit, and its solver's peak memory."""
    command = [RHEMS, "plan", str(case.site), "--at", case.at, "--time-limit", f"{seconds}s", "--gap", "0"]
    solver_mb = 0.0

    began = time.monotonic()
    with subprocess.Popen(command, stdout=subprocess.DEVNULL) as process:
        while process.poll() is None:
            solver_mb = max(solver_mb, children_peak_mb(process.pid))
            time.sleep(0.005)
    return time.monotonic() - began - seconds, solver_mb


def measure_large_plant(usual: Case, scratch: Path) -> None:
    if SHARED_CASES.is_dir():
        site = SHARED_CASES / "campus-large.yaml"
    else:
        site = plants.write(scratch, "large", 1)
    large = Case("large", site, usual.at)

    usual_s = seconds_to_near_best(usual)
    large_s = seconds_to_near_best(large)
    overrun_s, solver_mb = overrun_and_memory(large, 2)
    print(
        f"five times the plant: {large_s:.3f} s to 0.1 % against {usual_s:.3f} s, "
        f"{large_s / usual_s:.1f} times (target 10); "
        f"planner {solver_mb:.1f} MB (64); ended {1000 * overrun_s:+.0f} ms from its 2 s limit (100)"
    )


def measure_long_horizon(usual: Case, scratch: Path) -> None:
    week = variant(usual, scratch, "week", horizon=[{"step": "1h", "count": 168}])
    model = scratch / "week.mps"

    cost = peers.rhems(week, WEEK_S, "--mps", str(model)).cost_at(WEEK_S)
    cbc_cost = peers.cbc(model, WEEK_PEER_S).cost_at(2 * WEEK_PEER_S)
    print(
        f"a week in hours: {cost:.1f} in {WEEK_S} s, {100 * (cost / cbc_cost - 1):+.3f} % "
        f"from CBC's {cbc_cost:.1f} after {WEEK_PEER_S} s (target 0.3)"
    )


def run(scratch: Path) -> None:
    usual = campus(scratch)
    measure_large_plant(usual, scratch)
    measure_long_horizon(usual, scratch)
