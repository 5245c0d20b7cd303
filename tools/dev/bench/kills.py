"""Kills the daemon at random moments while it switches machines, and checks that no committed state is lost."""
import contextlib
import json
import random
import sqlite3
import time
from datetime import datetime
from pathlib import Path
from typing import Any

from tools.dev.bench.rigs import broker, started

SITE = """version: 1
name: kills
horizon: [{step: 5min, count: 4}]
control: {period: 5s, replan: 1min, solve_time: 2s}
carriers: {power: {}, gas: {}}
networks:
  gas: {carrier: gas, buy: 0.04}
  grid: {carrier: power, buy: spot, demand_charge: {price: 0.0001}}
data: [{file: prices.csv, repeat: true}]
loads: {site: {carrier: power, power: 300}}
units: {engine: {produces: {power: [100, 200]}, consumes: {gas: [400, 600]}, min_up: 7min, min_down: 7min}}
simulation: {start_delay: 5s}
"""


def stored_state(folder: Path) -> Any:
    """None if the database is damaged."""
    with contextlib.closing(sqlite3.connect(f"file:{folder}/rhems.db?mode=ro", uri=True)) as database:
        if database.execute("PRAGMA integrity_check").fetchall() != [("ok",)]:
            return None
        return json.loads(database.execute("SELECT body FROM documents WHERE name = 'state'").fetchone()[0])


def last_saved(topics: Path) -> int:
    """The time of the newest state that the daemon has said is on disk, in ms; 0 if there is none."""
    complete_lines = topics.read_text().split("\n")[:-1]
    for line in reversed(complete_lines):
        saved = json.loads(line)["loop"]["saved"]
        if saved:
            return int(1000 * datetime.fromisoformat(saved).timestamp())
    return 0


def last_switch_ms(state: Any) -> int:
    """0 before the engine's first start, when the time is absent or is the text "-inf"."""
    switched = state["machines"].get("engine", {}).get("switched")
    return switched if isinstance(switched, int) else 0


def kill_and_inspect(command: list[Any], state_dir: Path, topics: Path, kills: int) -> list[str]:
    rng = random.Random(1)
    faults = []
    earlier_switch_ms = 0
    earlier_peak_kw = 0.0
    for kill in range(kills):
        with started(command, lambda: last_saved(topics) > 0) as daemon:
            time.sleep(rng.uniform(0, 1.2))
            daemon.kill()

        state = stored_state(state_dir)
        if not state or state["time"] < last_saved(topics):
            faults.append(f"kill {kill}: the store is damaged, or older than what was said to be saved")
            break

        switch_ms = last_switch_ms(state)
        peak_kw = state["networks"]["grid"]["charges"][0]["peak"]
        if switch_ms < earlier_switch_ms or peak_kw < earlier_peak_kw:
            faults.append(f"kill {kill}: a timer or the peak went back")
        earlier_switch_ms = switch_ms
        earlier_peak_kw = peak_kw
    return faults


def audit_faults(audit: Path) -> list[str]:
    report = json.loads(audit.read_text())
    faults = [violation["description"] for violation in report["violations"]]
    if not report["units"]["engine"]["starts"]:
        faults.append("the engine never started")
    return faults


def kill_repeatedly(rhems: str, scratch: Path, kills: int) -> list[str]:
    """Returns what went wrong."""
    site = scratch / "kills.yaml"
    site.write_text(SITE)
    (scratch / "prices.csv").write_text("time,spot\n2026-03-02T00:00Z,9\n2026-03-02T00:05Z,0.01\n")

    rig = scratch / "rig.json"
    topics = scratch / "topics.txt"
    audit = scratch / "audit.json"
    state_dir = scratch / "state"
    simulator = [rhems, "sim", site, "--rig", rig, "--speed", 300, "--json"]
    with broker(scratch, topics, "+/+/state") as url, open(audit, "w") as audit_output:
        daemon = [rhems, "run", site, "--rig", rig, "--mqtt", url, "--state-dir", state_dir]
        with started(simulator, rig.exists, audit_output):
            faults = kill_and_inspect(daemon, state_dir, topics, kills)

    return faults + audit_faults(audit)
