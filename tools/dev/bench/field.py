"""100 devices and 2,000 points polled each second, with ten of the devices dead."""
import contextlib
import json
import socket
import time
from pathlib import Path
from typing import Any

from tools.dev.bench.cases import RHEMS
from tools.dev.bench.memory import cpu_seconds, peak_mb
from tools.dev.bench.rigs import broker, free_port, is_listening, read_payloads, started

DEVICES = 100
DEAD = 10
POINTS_EACH = 20
SECONDS = 60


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


def free_ports(count: int) -> list[int]:
    ports: set[int] = set()
    while len(ports) < count:
        ports.add(free_port())
    return sorted(ports)


def fresh_points(state: Any) -> int:
    values = [load["power"] for load in state["loads"].values()]
    for device in state["devices"].values():
        values += device["points"].values()
    return len(values) - values.count(None)


def poll_many(scratch: Path) -> None:
    with contextlib.ExitStack() as stack:
        # A dead device takes the connection and never answers, which costs a whole timeout each period.
        dead_servers = [stack.enter_context(socket.create_server(("127.0.0.1", 0))) for _ in range(DEAD)]
        dead_ports = [server.getsockname()[1] for server in dead_servers]
        url = stack.enter_context(broker(scratch, scratch / "states.txt", "+/+/state"))

        live_ports = free_ports(DEVICES - DEAD)
        simulator = [RHEMS, "sim", write_site(scratch / "live.yaml", live_ports)]
        stack.enter_context(started(simulator, lambda: is_listening(live_ports[-1])))

        site = write_site(scratch / "all.yaml", live_ports + dead_ports)
        daemon = stack.enter_context(started([RHEMS, "run", site, "--mqtt", url]))
        time.sleep(SECONDS)
        cpu_percent = 100 * cpu_seconds(daemon.pid) / SECONDS
        memory_mb = peak_mb(daemon.pid)

    states = read_payloads(scratch / "states.txt")
    missed = states[-1]["loop"]["missed_periods"]
    min_fresh = min(fresh_points(state) for state in states[1:])
    max_late_ms = max(state["loop"]["late_ms"] for state in states)
    print(
        f"{DEVICES} devices, {DEAD} dead: {missed} of {len(states)} periods missed (target 0); "
        f"never fewer than {min_fresh} of {len(live_ports) * POINTS_EACH} live points fresh; "
        f"latest period {max_late_ms:.1f} ms; {cpu_percent:.1f} % of a core, {memory_mb:.1f} MB"
    )


def run(scratch: Path) -> None:
    poll_many(scratch)
