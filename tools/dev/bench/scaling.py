"""How planning grows with the plant and with the horizon, and how well the deadline holds."""
import subprocess
import time
from pathlib import Path

from tools.dev.bench import peers, plants
from tools.dev.bench.cases import RHEMS, SHARED_CASES, Case, campus, variant
from tools.dev.bench.memory import children_peak_mb

WEEK_S, WEEK_PEER_S = 10, 60


def time_to_near(case: Case) -> float:
    trace = peers.ours(case, 5)
    return trace.time_to(1.001 * trace.cost_at(5))


def watch(case: Case, seconds: float) -> tuple[float, float]:
    """The command's time beyond its limit, and its solver's peak memory."""
    began, solver_mb = time.monotonic(), 0.0
    with subprocess.Popen(
        [RHEMS, "plan", str(case.site), "--at", case.at, "--time-limit", f"{seconds}s", "--gap", "0"],
        stdout=subprocess.DEVNULL,
    ) as process:
        while process.poll() is None:
            solver_mb = max(solver_mb, children_peak_mb(process.pid))
            time.sleep(0.005)
    return time.monotonic() - began - seconds, solver_mb


def run(scratch: Path) -> None:
    usual = campus(scratch)
    large = Case(
        "large",
        SHARED_CASES / "campus-large.yaml" if SHARED_CASES.is_dir() else plants.write(scratch, "large", 1),
        usual.at,
    )
    usual_s, large_s = time_to_near(usual), time_to_near(large)
    overrun_s, solver_mb = watch(large, 2)
    print(
        f"five times the plant: {large_s:.3f} s to 0.1 % against {usual_s:.3f} s, "
        f"{large_s / usual_s:.1f} times (target 10); "
        f"planner {solver_mb:.1f} MB (64); ended {1000 * overrun_s:+.0f} ms from its 2 s limit (100)"
    )

    week = variant(usual, scratch, "week", horizon=[{"step": "1h", "count": 168}])
    cost = peers.ours(week, WEEK_S, "--mps", str(scratch / "week.mps")).cost_at(WEEK_S)
    peer = peers.cbc(scratch / "week.mps", WEEK_PEER_S).cost_at(2 * WEEK_PEER_S)
    print(
        f"a week in hours: {cost:.1f} in {WEEK_S} s, {100 * (cost / peer - 1):+.3f} % "
        f"from CBC's {peer:.1f} after {WEEK_PEER_S} s (target 0.3)"
    )
