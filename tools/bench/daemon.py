"""The daemon on the simulated campus, over Modbus and MQTT: memory, processor time, lateness and warm replans."""
import contextlib
import json
import math
import os
import shutil
import socket
import statistics
import subprocess
import time
from pathlib import Path
from typing import Any, Iterator

from tools.bench.cases import RHEMS, Case, campus, variant
from tools.bench.memory import children_peak_mb, cpu_seconds, peak_mb

IDLE_S, BUSY_S = 20, 40


@contextlib.contextmanager
def rig(case: Case, scratch: Path, speed: int) -> Iterator[int]:
    """Yields the daemon's process id. What it publishes goes to topics.txt."""
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        port = probe.getsockname()[1]
    (scratch / "mosquitto.conf").write_text(f"listener {port} 127.0.0.1\nallow_anonymous true\n")
    commands: list[list[Any]] = [
        [shutil.which("mosquitto", path=os.environ["PATH"] + ":/usr/sbin"), "-c", scratch / "mosquitto.conf"],
        ["mosquitto_sub", "-h", "127.0.0.1", "-p", port, "-t", "+/+/state", "-t", "+/+/plan"],
        [RHEMS, "sim", case.site, "--rig", scratch / "rig.json", "--start", case.at, "--speed", speed],
        [RHEMS, "run", case.site, "--rig", scratch / "rig.json", "--mqtt", f"mqtt://127.0.0.1:{port}"],
    ]
    with contextlib.ExitStack() as stack, open(scratch / "topics.txt", "w") as topics:
        for command in commands:
            process = stack.enter_context(
                subprocess.Popen(
                    list(map(str, command)),
                    stdout=topics if command[0] == "mosquitto_sub" else subprocess.DEVNULL,
                    stderr=subprocess.DEVNULL,
                )
            )
            stack.callback(process.terminate)
            time.sleep(1)
            if process.poll() is not None:
                raise RuntimeError(f"{command} ended at once")
        yield process.pid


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
