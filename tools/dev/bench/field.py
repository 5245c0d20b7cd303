"""100 devices and 2,000 points polled each second, with ten of the devices dead; and what the store writes."""
import contextlib
import json
import socket
import subprocess
import time
from pathlib import Path
from typing import Any

from tools.dev.bench.cases import RHEMS, campus, variant
from tools.dev.bench.daemon import rig
from tools.dev.bench.memory import cpu_seconds, peak_mb
from tools.dev.bench.rigs import broker, free_port, is_listening, started

DEVICES, DEAD, POINTS_EACH, SECONDS = 100, 10, 20, 60
DAY_SPEED = 720


def write_site(path: Path, ports: list[int]) -> Path:
    """Each device meters a load, and has 19 more points."""
    watched = {f"p{i}": {"input": 2 * i, "type": "f32"} for i in range(1, POINTS_EACH)}
    site = {
        "version": 1,
        "name": "many",
        "horizon": [{"step": "1h", "count": 24}],
        "maps": {"watched": watched, "meter": {"power": {"input": 0, "type": "f32"}}},
        "devices": {
            f"d{i}": {"modbus": f"tcp://127.0.0.1:{port}", "unit_id": 1, "points": {"map": "watched"}}
            for i, port in enumerate(ports)
        },
        "carriers": {"power": {}},
        "networks": {"grid": {"carrier": "power", "buy": 0.2}},
        "loads": {
            f"l{i}": {"carrier": "power", "power": 50, "io": {"device": f"d{i}", "map": "meter"}}
            for i in range(len(ports))
        },
    }
    path.write_text(json.dumps(site))
    return path


def poll_many(scratch: Path) -> None:
    with contextlib.ExitStack() as stack:
        # A dead device takes the connection and never answers, which costs a whole timeout each period.
        dead = [stack.enter_context(socket.create_server(("127.0.0.1", 0))).getsockname()[1] for _ in range(DEAD)]
        url = stack.enter_context(broker(scratch, scratch / "states.txt", "+/+/state"))
        live: list[int] = []
        while len(live) < DEVICES - DEAD:
            live = sorted({*live, free_port()})
        simulator = [RHEMS, "sim", write_site(scratch / "live.yaml", live)]
        stack.enter_context(started(simulator, lambda: is_listening(live[-1]), subprocess.DEVNULL))
        command = [RHEMS, "run", write_site(scratch / "all.yaml", live + dead), "--mqtt", url]
        daemon = stack.enter_context(started(command, lambda: True, subprocess.DEVNULL))
        time.sleep(SECONDS)
        cost = f"{100 * cpu_seconds(daemon.pid) / SECONDS:.1f} % of a core, {peak_mb(daemon.pid):.1f} MB"
    states: list[Any] = [json.loads(line) for line in (scratch / "states.txt").read_text().splitlines()]
    fresh = min(
        sum(load["power"] is not None for load in state["loads"].values())
        + sum(value is not None for device in state["devices"].values() for value in device["points"].values())
        for state in states[1:]
    )
    print(
        f"{DEVICES} devices, {DEAD} dead: "
        f"{states[-1]['loop']['missed_periods']} of {len(states)} periods missed (target 0); "
        f"never fewer than {fresh} of {(DEVICES - DEAD) * POINTS_EACH} live points fresh; "
        f"latest period {max(state['loop']['late_ms'] for state in states):.1f} ms; {cost}"
    )


def written_bytes(pid: int) -> int:
    return int(dict(line.split(": ") for line in Path(f"/proc/{pid}/io").read_text().splitlines())["write_bytes"])


def write_a_day(scratch: Path) -> None:
    with rig(variant(campus(scratch), scratch, "day"), scratch, DAY_SPEED) as pid:
        time.sleep(10)  # past the seeding of history
        before = written_bytes(pid)
        time.sleep(86400 / DAY_SPEED)
        size = sum(path.stat().st_size for path in (scratch / "state-day").iterdir())
        print(
            f"a day of the campus sends {(written_bytes(pid) - before) / 1e6:.1f} MB to the disk; "
            f"the store is {size / 1e6:.1f} MB"
        )


def run(scratch: Path) -> None:
    poll_many(scratch)
    write_a_day(scratch)
