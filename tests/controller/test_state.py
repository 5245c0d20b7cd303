"""What the daemon keeps, and how it lives with a database, a site file or a clock that misbehaves."""
import contextlib
import csv
import glob
import os
import resource
import signal
import sqlite3
import time

import pytest

from tests.support.examples import EXAMPLES, replaced
from tests.support.processes import wait_until
from tests.support.rhems import ROOT
from tools.dev.bench.kills import kill_repeatedly


def test_a_second_daemon_is_refused(lab):
    lab.start()
    lab.wait_for_setpoint(200)
    second = lab.rhems.run("run", lab.site)

    assert second.returncode == 1
    assert "another rhems is running" in second.stderr
    assert "offline" not in lab.topics.payloads("rhems/lab/status")
    assert lab.setpoint_kw() >= 200


def test_sighup_takes_a_new_site_file_and_keeps_the_old_for_a_wrong_one(lab):
    daemon = lab.start()
    lab.wait_for_setpoint(200)
    lab.write_site("6OO")
    daemon.send_signal(signal.SIGHUP)
    assert "site.yaml:8: max_import" in lab.wait_for_alarm("site_file")["message"]

    lab.write_site(600)
    daemon.send_signal(signal.SIGHUP)
    lab.wait_for_setpoint(100)
    lab.wait_for_alarm_to_clear("site_file")
    assert all(write["values"][0] >= 100 for write in lab.device.writes())


def test_a_store_that_a_reload_drops_is_set_to_zero(lab):
    daemon = lab.start()
    lab.wait_for_setpoint(200)
    lab.site.write_text(lab.site.read_text().partition("storages:")[0])
    daemon.send_signal(signal.SIGHUP)
    wait_until(lambda: lab.setpoint_kw() == 0, "a setpoint of zero")


@pytest.mark.parametrize("offset", [0, 4096], ids=["header", "tables"])
def test_a_corrupt_store_is_set_aside_whole(lab, offset):
    daemon = lab.start()
    lab.wait_for_state(lambda state: state["loop"]["saved"])
    daemon.stop()
    damaged = bytearray(lab.database.read_bytes())
    damaged[offset : offset + 5000] = b"\xa5" * 5000
    lab.database.write_bytes(damaged)
    lab.start()
    lab.wait_for_alarm("store_damaged")
    lab.wait_for_state(lambda state: state["loop"]["saved"] and state["mode"] == "normal")

    assert lab.database.with_name("rhems.db.damaged-1").read_bytes() == damaged


def test_a_later_release_s_store_is_left_alone(lab):
    daemon = lab.start()
    lab.wait_for_state(lambda state: state["loop"]["saved"])
    daemon.stop()
    with contextlib.closing(sqlite3.connect(lab.database)) as database:
        assert database.execute("PRAGMA user_version").fetchone()[0] >= 1
        database.execute("PRAGMA user_version = 99")
    before = lab.database.read_bytes()
    daemon = lab.start()

    assert "a later release" in lab.wait_for_alarm("store")["message"]
    assert daemon.stop() == 0
    assert lab.database.read_bytes() == before


def test_a_full_disk_stops_saving_and_nothing_else(lab):
    def limit_file_size():
        resource.setrlimit(resource.RLIMIT_FSIZE, (3000, resource.RLIM_INFINITY))

    daemon = lab.start(preexec_fn=limit_file_size)
    lab.wait_for_alarm("store")
    lab.wait_for_setpoint(200)
    resource.prlimit(daemon.pid, resource.RLIMIT_FSIZE, (resource.RLIM_INFINITY,) * 2)
    lab.wait_for_alarm_to_clear("store")
    lab.wait_for_state(lambda state: state["loop"]["saved"])


def test_a_folder_that_cannot_be_written_is_tried_again(lab):
    lab.database.parent.write_text("a file in the folder's place, since root may write anywhere")
    lab.start()
    lab.wait_for_alarm("store")
    lab.wait_for_setpoint(200)
    lab.database.parent.unlink()
    lab.wait_for_state(lambda state: state["loop"]["saved"])


def test_the_system_clock_is_distrusted_until_set_and_then_followed(lab, tmp_path):
    clock = tmp_path / "clock"

    def set_clock(offset):
        clock.with_suffix(".new").write_text(offset)
        clock.with_suffix(".new").rename(clock)

    # A solver forked while libfaketime holds its lock is lost, so the next attempt must come soon.
    lab.edit_site("solve_time: 5s", "solve_time: 5s, replan: 10s")
    set_clock("-30y")
    faked = {
        "LD_PRELOAD": glob.glob("/usr/lib/*/faketime/libfaketimeMT.so.1")[0],
        "FAKETIME_TIMESTAMP_FILE": str(clock),
        "FAKETIME_NO_CACHE": "1",
        "FAKETIME_DONT_FAKE_MONOTONIC": "1",
    }
    daemon = lab.rhems.start_plain("run", lab.site, env={**os.environ, **faked})
    assert lab.wait_for_alarm("clock")["subject"] == "unset"

    lab.wait_for_setpoint(200)
    set_clock("+0")
    before = lab.wait_for_state(lambda state: state["mode"] == "normal")
    set_clock("-2d")
    after = lab.wait_for_state(lambda state: state["mode"] == "normal" and state["time"] < before["time"])
    assert after["loop"]["missed_periods"] < 50
    assert "jumped back" in daemon.stderr


def test_sigkill_loses_no_committed_state(rhems, tmp_path):
    assert kill_repeatedly(str(rhems.path), tmp_path, 12) == []


def test_the_thread_sanitizer_is_clean(rhems, broker, processes, tmp_path):
    program = ROOT / "build/threads/rhems"
    assert b"__tsan_init" in program.read_bytes()

    # The scenario's own expectations are left out, because they count periods and this run is in real time.
    scenario = (EXAMPLES / "scenarios/link-faults.yaml").read_text()
    faults = replaced(scenario, "../lab.yaml", str(EXAMPLES / "lab.yaml")).partition("expect:")[0]
    (tmp_path / "scenario.yaml").write_text(faults + "  - {at: 100s, controller: stop}\nspeed: 30\nreplan: 20s\n")

    # A saved report and a question for the status give their threads some work.
    state = ["--state-dir", tmp_path / "state"]
    (tmp_path / "state/reports").mkdir(parents=True)
    report = '{"month": "2026-03", "saving": 7, "saving_kind": "achieved"}'
    (tmp_path / "state/reports/2026-03.json").write_text(report)

    options = ["--mqtt", broker.url, "--record", tmp_path / "run.jsonl", *state]
    result = processes.start("setarch", "-R", program, "hil", tmp_path / "scenario.yaml", *options)

    def has_answered_or_ended():
        return "lab is" in rhems.run("status", "lab.yaml", *state).stdout or result.returncode is not None

    wait_until(has_answered_or_ended, "a status", timeout_s=120)
    result.wait(120)

    assert "ThreadSanitizer" not in result.stderr
    assert result.returncode == 0, result.stdout
    assert result.stdout.splitlines()[-1].startswith("PASSED")


def test_export_gives_the_history_with_a_formula_made_harmless(lab):
    quarter_s = 900
    first_s = (int(time.time()) // quarter_s - 3) * quarter_s
    lab.site.with_name("load.csv").write_text(f"time,load\n{first_s},1\n{first_s + quarter_s},2\n")
    lab.edit_site(
        "loads: {site: {carrier: power, power: 300}}",
        "data: [load.csv]\nloads: {=1+1: {carrier: power, power: load}}",
    )
    lab.start()
    lab.wait_for_state(lambda state: state["loop"]["saved"])
    header, *table = csv.reader(lab.rhems.run("export", lab.site).stdout.splitlines())

    assert "=1+1" in header[1]
    assert not any(name.startswith("=") for name in header)
    assert [float(row[1]) for row in table[:2]] == [1, 2]
