"""The daemon on the simulated campus, over Modbus and MQTT: memory, processor time, lateness and warm replans."""
import contextlib
import json
import math
import statistics
import subprocess
import time
from pathlib import Path
from typing import Iterator

from tools.dev.bench.cases import RHEMS, Case, campus, variant
from tools.dev.bench.memory import children_peak_mb, cpu_seconds, peak_mb
from tools.dev.bench.rigs import broker, started

IDLE_S, BUSY_S = 20, 40


@contextlib.contextmanager
def rig(case: Case, scratch: Path, speed: int) -> Iterator[int]:
    """Yields the daemon's process id. What it publishes goes to topics.txt."""
    rig_file, topics = scratch / "rig.json", scratch / "topics.txt"
    simulator = [RHEMS, "sim", case.site, "--rig", rig_file, "--start", case.at, "--speed", speed]
    with broker(scratch, topics, "+/+/state", "+/+/plan") as url, started(
        simulator, rig_file.exists, subprocess.DEVNULL
    ):
        command = [
            RHEMS,
            "run",
            case.site,
            "--rig",
            rig_file,
            "--mqtt",
            url,
            "--state-dir",
            scratch / f"state-{case.name}",
        ]
        with started(command, lambda: True, subprocess.DEVNULL) as daemon:
            yield daemon.pid


def run(scratch: Path) -> None:
    case = campus(scratch)
    with rig(variant(case, scratch, "idle", control={"period": "1s", "replan": "1d"}), scratch, 1) as pid:
        time.sleep(3)
        before = cpu_seconds(pid)
        time.sleep(IDLE_S)
        print(
            f"CPU between plans, 1 s period: "
            f"{100 * (cpu_seconds(pid) - before) / IDLE_S:.2f} % of a core (target 1)"
        )

    # A replan each second of real time, with the plant moving five minutes in between.
    with rig(variant(case, scratch, "busy", control={"period": "15s", "replan": "5min"}), scratch, 300) as pid:
        solver_mb, end = 0.0, time.monotonic() + BUSY_S
        while time.monotonic() < end:
            solver_mb = max(solver_mb, children_peak_mb(pid))
            time.sleep(0.01)
        print(
            f"peak memory: daemon {peak_mb(pid):.1f} MB (target 16), "
            f"with the planner {peak_mb(pid) + solver_mb:.1f} MB (48)"
        )
    messages = [json.loads(line) for line in (scratch / "topics.txt").read_text().splitlines()]
    loops = [message["loop"] for message in messages if "loop" in message]
    late = sorted(
        [loop["late_ms"] for loop in loops if loop["planning"]] + [math.inf] * loops[-1]["missed_periods"]
    )
    print(
        f"lateness while solving: 99th percentile {late[math.ceil(0.99 * len(late)) - 1]:.2f} ms "
        f"of {len(late)} periods (target 10); {loops[-1]['missed_periods']} missed"
    )
    seconds = [message["seconds"] for message in messages if "seconds" in message][1:]
    print(f"warm replan: median {1000 * statistics.median(seconds):.0f} ms of {len(seconds)} (target 100)")
