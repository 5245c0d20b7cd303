"""Kills the daemon at random moments while it switches machines, and checks that no committed state is lost."""
import contextlib
import json
import random
import sqlite3
import subprocess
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
    with contextlib.closing(sqlite3.connect(f"file:{folder}/rhems.db?mode=ro", uri=True)) as database:
        if database.execute("PRAGMA integrity_check").fetchall() != [("ok",)]:
            return None
        return json.loads(database.execute("SELECT body FROM documents WHERE name = 'state'").fetchone()[0])


def last_saved(topics: Path) -> int:
    """The time of the newest state that the daemon has said is on disk, in ms; 0 if there is none."""
    saved = (json.loads(line)["loop"]["saved"] for line in reversed(topics.read_text().split("\n")[:-1]))
    newest: Any = next(filter(None, saved), None)
    return int(1000 * datetime.fromisoformat(newest).timestamp()) if newest else 0


def kill_repeatedly(rhems: str, scratch: Path, kills: int) -> list[str]:
    """Returns what went wrong."""
    site, rig, topics, rng = scratch / "kills.yaml", scratch / "rig.json", scratch / "topics.txt", random.Random(1)
    site.write_text(SITE)
    (scratch / "prices.csv").write_text("time,spot\n2026-03-02T00:00Z,9\n2026-03-02T00:05Z,0.01\n")
    faults, switched, peak = [], 0, 0.0
    with contextlib.ExitStack() as stack:
        url = stack.enter_context(broker(scratch, topics, "+/+/state"))
        audit = stack.enter_context(open(scratch / "audit.json", "w"))
        simulator = stack.enter_context(
            started([rhems, "sim", site, "--rig", rig, "--speed", 300, "--json"], rig.exists, audit)
        )
        for kill in range(kills):
            command = [rhems, "run", site, "--rig", rig, "--mqtt", url, "--state-dir", scratch / "state"]
            with started(command, lambda: last_saved(topics) > 0, subprocess.DEVNULL) as daemon:
                time.sleep(rng.uniform(0, 1.2))
                daemon.kill()
            state = stored_state(scratch / "state")
            if not state or state["time"] < last_saved(topics):
                faults.append(f"kill {kill}: the store is damaged, or older than what was said to be saved")
                break
            engine, charge = state["machines"].get("engine", {}), state["networks"]["grid"]["charges"][0]
            now_switched = engine["switched"] if isinstance(engine.get("switched"), int) else 0
            if now_switched < switched or charge["peak"] < peak:
                faults.append(f"kill {kill}: a timer or the peak went back")
            switched, peak = now_switched, charge["peak"]
        simulator.terminate()
        simulator.wait()
    report = json.loads((scratch / "audit.json").read_text())
    faults += [violation["description"] for violation in report["violations"]]
    return faults + ([] if report["units"]["engine"]["starts"] else ["the engine never started"])
