"""Writes the frozen files from a built release. Usage: python3 -m tests.release.capture RELEASE_FOLDER"""
import contextlib
import json
import lzma
import pathlib
import re
import sqlite3
import sys
import tarfile
import tempfile

from tests.release import frozen, observe
from tests.release.observe import PREFIX
from tests.support.broker import Broker
from tests.support.processes import Processes, wait_until
from tests.support.rhems import Rhems


def pack_examples(release):
    def without_owner_and_time(member):
        member.uid = member.gid = member.mtime = 0
        member.uname = member.gname = ""
        return member

    examples = release / "config/examples"
    with tarfile.open(frozen.EXAMPLES, "w:xz") as archive:
        for path in sorted([*examples.rglob("*.yaml"), *examples.rglob("*.csv")]):
            archive.add(path, path.relative_to(examples), filter=without_owner_and_time)


def alarm_codes(release):
    (table,) = (release / "controller").rglob("alarms.c")
    return re.findall(r'\[ALARM_\w+\] = \{"(\w+)"', table.read_text())


def capture_interface(rhems, broker, release, inputs):
    commands = observe.commands_in_help(rhems)
    printed = {name: observe.command_fields(rhems, inputs, name) for name in observe.JSON_COMMANDS}

    subscription = observe.start_publishing(rhems, broker, inputs, inputs / "published")
    subscription.wait_for_json(PREFIX + "history", lambda records: len(records) >= 2)

    interface = {
        "options": {command: observe.options_in_help(rhems, command) for command in commands},
        "json": printed,
        "simulator_json": observe.simulator_fields(rhems, inputs),
        "topics": observe.topic_fields(subscription),
        "retained": observe.retained_topics(broker),
        "alarm_codes": alarm_codes(release),
    }
    frozen.INTERFACE.write_text(json.dumps(interface, indent=1, sort_keys=True) + "\n")


def capture_recording(rhems, inputs):
    recording = inputs / "recording.jsonl"
    result = rhems.run("hil", inputs / "recorded.yaml", "--record", recording, timeout_s=120)
    assert result.returncode == 0, result.stdout + result.stderr

    frozen.RECORDING.write_bytes(lzma.compress(recording.read_bytes()))


def waiting_intervals(database):
    with contextlib.closing(sqlite3.connect(f"file:{database}?mode=ro", uri=True)) as connection:
        return connection.execute("SELECT count(*) FROM outbox WHERE topic = 'interval'").fetchone()[0]


def capture_database(rhems, broker, inputs):
    site = inputs / "database-site.yaml"
    database = inputs / "state/rhems.db"
    topics = broker.subscribe(PREFIX + "#")
    simulator = rhems.start_rig(site, "--start", "2026-03-09T02:00Z", "--speed", 100)
    connection = ["--rig", simulator.rig_path, "--mqtt", broker.url]
    daemon = rhems.start("run", site, *connection, "--state-dir", database.parent)

    def send(name, **keys):
        broker.publish(PREFIX + "command", json.dumps({"id": name, "expires": "2026-03-10T00:00Z", **keys}))
        answer = topics.wait_for_json(PREFIX + "command/result", lambda answer: answer["id"] == name)
        assert answer["accepted"], answer

    topics.wait_for_json(PREFIX + "history", bool)
    send("stop", command="override", asset="engine", run=False, until="2026-03-09T02:30Z")
    send("cap", command="cap_import", asset="grid", power=900)
    send("repair", command="out_of_service", asset="spare", until="2026-03-09T20:00Z")

    # Without a broker, the records wait in the outbox.
    broker.stop()
    wait_until(lambda: waiting_intervals(database) >= 3, "three records in the outbox", 60)
    assert daemon.stop() == 0

    assert not database.with_name("rhems.db-wal").exists(), "part of the database is still in its log"
    frozen.DATABASE.write_bytes(lzma.compress(database.read_bytes()))


def main(release):
    pack_examples(release)

    def capture(job):
        with tempfile.TemporaryDirectory() as name, contextlib.closing(Processes(pathlib.Path(name))) as processes:
            inputs = frozen.unpack_inputs(pathlib.Path(name))
            rhems = Rhems(processes, inputs)
            rhems.path = release / "build/rhems"
            job(rhems, Broker(processes, inputs).start(), inputs)

    capture(lambda rhems, broker, inputs: capture_interface(rhems, broker, release, inputs))
    capture(lambda rhems, broker, inputs: capture_recording(rhems, inputs))
    capture(capture_database)


if __name__ == "__main__":
    main(pathlib.Path(sys.argv[1]).resolve())
