"""The database on the campus: what a day writes, and the size, start-up time and memory after two years."""
import contextlib
import dataclasses
import datetime
import os
import sqlite3
import subprocess
import time
from pathlib import Path

from tools.dev.bench.cases import RHEMS, Case, campus, variant
from tools.dev.bench.daemon import rig
from tools.dev.bench.memory import cpu_seconds, peak_mb
from tools.dev.bench.rigs import read_payloads

DAY_S = 86400
DAY_SPEED = 720
RECORD_DAYS = 762
HISTORY_DAYS = 732
BUSY_S = 20


def written_bytes(pid: int) -> int:
    counters = dict(line.split(": ") for line in Path(f"/proc/{pid}/io").read_text().splitlines())
    return int(counters["write_bytes"])


def write_a_day(case: Case, scratch: Path) -> None:
    with rig(case, scratch, DAY_SPEED) as pid:
        time.sleep(10)  # past the seeding of history
        before = written_bytes(pid)
        time.sleep(DAY_S / DAY_SPEED)
        written_mb = (written_bytes(pid) - before) / 1e6

    print(f"a day of the campus sends {written_mb:.1f} MB to the disk")


def repeat_the_last_day(path: Path) -> int:
    """Fills the tables as two years of such days would, oldest first. Returns the end of the last, in seconds."""
    with contextlib.closing(sqlite3.connect(path)) as database, database:
        end_s = database.execute("SELECT max(time_s) + 900 FROM record").fetchone()[0]
        day = [end_s - DAY_S, end_s]
        record = database.execute("SELECT * FROM record WHERE time_s >= ? AND time_s < ?", day).fetchall()
        history = database.execute("SELECT * FROM history WHERE time_s >= ? AND time_s < ?", day).fetchall()
        events = database.execute("SELECT * FROM events WHERE time_ms >= 1000 * ?", day[:1]).fetchall()
        database.executescript("DELETE FROM record; DELETE FROM history; DELETE FROM events")

        for age in reversed(range(RECORD_DAYS)):
            shift_s = age * DAY_S
            database.executemany("INSERT INTO record VALUES (?, ?, ?)", [(t - shift_s, *row) for t, *row in record])
            database.executemany(
                "INSERT INTO events VALUES (NULL, ?, ?, ?, ?, ?, ?, ?)",
                [(t - 1000 * shift_s, *row) for _, t, *row in events],
            )
            if age < HISTORY_DAYS:
                rows = [(t - shift_s, *row) for t, *row in history]
                database.executemany("INSERT INTO history VALUES (?, ?, ?, ?)", rows)

        names = database.execute("SELECT tracks FROM layouts").fetchone()[0].count(0)

    print(
        f"two years of {names} tracks, with {len(record)} quarter hours and {len(events)} events a day, "
        f"take {path.stat().st_size / 1e6:.0f} MB (limit 250)"
    )
    return int(end_s)


def start_with_two_years(case: Case, scratch: Path) -> None:
    with rig(case, scratch, speed=300) as pid:
        began = time.monotonic()
        while not read_payloads(scratch / "topics.txt") and time.monotonic() < began + BUSY_S:
            time.sleep(0.01)
        print(f"until the first state: {time.monotonic() - began:.1f} s, and {cpu_seconds(pid):.1f} s of CPU")

        time.sleep(BUSY_S)
        print(f"peak memory of the daemon: {peak_mb(pid):.1f} MB (target 20)")


def export_two_years(case: Case, state_dir: Path) -> None:
    command = [RHEMS, "export", str(case.site), "--all", "--state-dir", str(state_dir)]
    before_s = sum(os.times()[2:4])
    size_mb = len(subprocess.run(command, stdout=subprocess.PIPE, check=True).stdout) / 1e6

    print(f"export --all prints {size_mb:.0f} MB in {sum(os.times()[2:4]) - before_s:.1f} s of CPU")


def run(scratch: Path) -> None:
    # At this speed, a short stall of the computer must not make readings stale.
    case = variant(campus(scratch), scratch, "day", control={"period": "30s", "stale_after": "10min"})
    write_a_day(case, scratch)

    state_dir = scratch / f"state-{case.name}"
    end_s = repeat_the_last_day(state_dir / "rhems.db")
    export_two_years(case, state_dir)

    later = datetime.datetime.fromtimestamp(end_s + 900, datetime.timezone.utc)
    (scratch / "rig.json").unlink(missing_ok=True)
    start_with_two_years(dataclasses.replace(case, at=later.strftime("%Y-%m-%dT%H:%MZ")), scratch)
