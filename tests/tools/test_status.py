"""`rhems status`, against a real daemon."""
import ctypes
import json
import os
import re
import signal
import socket
from pathlib import Path

import pytest

from tests.support.processes import wait_until
from tests.support.rhems import ROOT

NOBODY = 65534
PTRACE_DETACH, PTRACE_SEIZE, PTRACE_INTERRUPT = 17, 0x4206, 0x4207


def wait_for_text(rhems, wanted, *arguments):
    def result_with_text():
        result = rhems.run("status", *arguments)
        return result if re.search(wanted, result.stdout) else None

    return wait_until(result_with_text, f"a status with '{wanted}'")


def without_broker(lab):
    lab.edit_site(f'mqtt: {{url: "{lab.broker.url}"}}\n', "")


def wait_for_exit_statuses(rhems, site, plain, nagios):
    """On a busy computer, a daemon may pass for hung for a moment."""
    wait_until(lambda: rhems.run("status", site).returncode == plain, f"exit status {plain}")
    wait_until(lambda: rhems.run("status", site, "--nagios").returncode == nagios, f"Nagios status {nagios}")


def test_it_shows_the_plant_in_local_time_and_its_own_units(rhems, broker, tmp_path):
    site = tmp_path / "site.yaml"
    text = (ROOT / "config/examples/campus.yaml").read_text()
    text = text.replace("synthetic.csv", str(ROOT / "config/examples/synthetic.csv"))
    site.write_text(text.replace("electricity: {}", "electricity: {unit: MW}"))

    topics = broker.subscribe("rhems/example-campus/+")
    rig = rhems.start_rig(site, "--start", "2026-03-09T08:00", "--speed", 5)
    rhems.start("run", site, "--rig", rig.rig_path, "--mqtt", broker.url, "--state-dir", tmp_path / "kept")
    topics.wait_for("rhems/example-campus/plan")

    command = {"id": "dr-1", "expires": "2026-03-10T06:00", "command": "cap_import", "asset": "grid", "power": 1900}
    broker.publish("rhems/example-campus/command", json.dumps(command))
    patterns = [
        r"dr-1 +grid is capped at 1.9 MW +\d\d:\d\d +2026-03-10 06:00",
        r"Time +2026-03-09 08:\d\d \(Europe/Berlin\)",
        r"Plan +made \d+ (s|min) ago",
        r"\n  grid +(im|ex)ports [\d.]+ MW +1.9 MW +[\d.]+ MW +Demand [\d.]+ MW",
        r"\n  battery +\d+ %",
        r"\n  chp \d +[\d.]+ MW",
        r"Next starts and stops\n.*\n  \d\d:\d\d +\w+ \d (starts|stops) +\w",
    ]
    for pattern in patterns:
        wait_for_text(rhems, pattern, site, "--state-dir", tmp_path / "kept")

    # The simulated plant does not answer for the real one.
    assert rhems.run("status", site).stdout.startswith("STOPPED")


def test_the_exit_status_tells_well_from_warning_and_stopped(rhems, lab):
    lab.write_site(900)
    without_broker(lab)
    assert rhems.run("status", lab.site).stdout == f"STOPPED: rhems is not running on {lab.site}\n"
    wait_for_exit_statuses(rhems, lab.site, plain=1, nagios=3)

    daemon = rhems.start("run", lab.site, "--shadow")
    shown = wait_for_text(rhems, "^OK: lab is in shadow mode; no alarms\n", lab.site)
    assert shown.returncode == 0
    assert "because it was started with --shadow" in shown.stdout
    assert "If rhems were in control" in shown.stdout

    # A file that cannot be loaded raises an alarm at a reload, and does not hinder the question.
    lab.site.write_text("units: [")
    daemon.send_signal(signal.SIGHUP)
    wait_for_text(rhems, "^WARNING: lab is in shadow mode; .*site file refused", lab.site)
    wait_for_exit_statuses(rhems, lab.site, plain=1, nagios=1)

    status = rhems.run("status", "gone.yaml", "--state-dir", lab.database.parent, "--json").json()
    assert (status["health"], status["mode"]) == ("warning", "shadow")
    assert "site_file" in [alarm["code"] for alarm in status["alarms"]]
    assert status["state"]["networks"]["grid"]["max_import"] == 900

    daemon.stop(signal.SIGKILL)
    wait_for_text(rhems, "^STOPPED", lab.site)


def test_a_critical_alarm_leads_the_summary(rhems, lab):
    lab.edit_site("setpoint: {holding: 10, type: i16}", "setpoint: {holding: 10, type: i16}, fault: {holding: 2}")
    lab.start()

    wait_for_text(rhems, r"^CRITICAL: lab is .*; equipment fault: battery", lab.site)
    wait_for_exit_statuses(rhems, lab.site, plain=1, nagios=2)


def test_a_frozen_daemon_is_hung_and_not_stopped(rhems, lab):
    daemon = lab.start()
    wait_for_text(rhems, "lab is", lab.site)

    daemon.send_signal(signal.SIGSTOP)
    try:
        result = wait_for_text(rhems, "^CRITICAL: rhems is hung: it runs, but gave no answer", lab.site, "--nagios")
    finally:
        daemon.send_signal(signal.SIGCONT)

    assert result.returncode == 2
    wait_for_text(rhems, "lab is", lab.site)


def test_a_loop_that_is_stuck_is_hung_too(rhems, lab):
    daemon = lab.start()
    wait_for_text(rhems, "lab is", lab.site)

    # A debugger's interrupt stops only the first thread, which runs the loop.
    ptrace = ctypes.CDLL(None).ptrace
    if ptrace(PTRACE_SEIZE, daemon.pid, None, None) != 0:
        pytest.skip("this system does not let a test trace its child")
    ptrace(PTRACE_INTERRUPT, daemon.pid, None, None)
    os.waitpid(daemon.pid, 0)

    try:
        shown = wait_for_text(rhems, r"^CRITICAL: rhems is hung: its control loop has not run for \d+ s", lab.site)
    finally:
        ptrace(PTRACE_DETACH, daemon.pid, None, None)

    assert "Networks" in shown.stdout
    wait_for_text(rhems, "lab is", lab.site)


def test_clients_that_never_read_hold_up_nothing(rhems, lab):
    lab.start()
    wait_for_text(rhems, "lab is", lab.site)
    lines = Path("/proc/net/unix").read_text().splitlines()
    ending = str(lab.site)[-70:]
    name = next(line.split("@")[1] for line in lines if "@rhems-status" in line and line.endswith(ending))

    clients = [socket.socket(socket.AF_UNIX) for _ in range(40)]
    for client in clients:
        client.connect("\0" + name)

    wait_for_text(rhems, "lab is", lab.site)
    lab.wait_for_state(bool)
    for client in clients:
        client.close()


def test_any_path_of_the_state_folder_finds_the_daemon(rhems, lab, tmp_path):
    folder = tmp_path / ("long" * 30) / "state"
    folder.mkdir(parents=True)
    (tmp_path / "link").symlink_to(folder)
    rhems.start("run", lab.site, "--state-dir", folder)

    wait_for_text(rhems, "lab is", lab.site)
    wait_for_text(rhems, "lab is", lab.site, "--state-dir", f"{tmp_path}/link/")
    assert rhems.run("status", lab.site, "--state-dir", tmp_path / "state").stdout.startswith("STOPPED")

    (tmp_path / "copy.yaml").write_text("control: {state_dir: link}\n")
    wait_for_text(rhems, "lab is", tmp_path / "copy.yaml")


def test_it_answers_when_the_state_folder_cannot_be_made(rhems, lab, tmp_path):
    lab.write_site(900)
    (tmp_path / "file").write_text("")
    rhems.start("run", lab.site, "--state-dir", tmp_path / "file/state")

    wait_for_text(rhems, "lab is .*cannot save to disk", lab.site, "--state-dir", tmp_path / "file/state")


@pytest.mark.skipif(os.geteuid() != 0, reason="only root can ask as another user")
def test_only_the_daemon_s_group_may_ask(rhems, lab):
    lab.start()
    wait_for_text(rhems, "lab is", lab.site)

    stranger = rhems.run("status", lab.site, "--nagios", user=NOBODY, group=NOBODY, extra_groups=[])
    assert (stranger.returncode, stranger.stdout.split(";")[0]) == (3, "UNKNOWN: this user may not ask rhems")

    member = rhems.run("status", lab.site, user=NOBODY, group=NOBODY, extra_groups=[os.getegid()])
    assert "lab is" in member.stdout


def test_a_mistyped_site_is_bad_usage(rhems, tmp_path):
    result = rhems.run("status", tmp_path / "stie.yaml")

    assert result.returncode == 2
    assert "cannot find" in result.stderr
