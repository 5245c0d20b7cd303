"""What the daemon tells systemd, and the site file's own shadow mode."""
import os
import signal
import socket
import subprocess

import pytest

from tests.support.processes import wait_until


class Supervisor:
    def __init__(self, path):
        self._socket = socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM | socket.SOCK_NONBLOCK)
        self._socket.bind(str(path))
        self.environment = {**os.environ, "NOTIFY_SOCKET": str(path), "WATCHDOG_USEC": "200000"}
        self._lines = []

    def lines(self):
        try:
            while True:
                self._lines += self._socket.recv(4096).decode().split("\n")
        except BlockingIOError:
            return self._lines


@pytest.fixture
def supervisor(tmp_path_factory):
    return Supervisor(tmp_path_factory.mktemp("s") / "notify")


def test_readiness_watchdog_reload_and_stop_are_told(lab, supervisor):
    daemon = lab.start(env=supervisor.environment)
    wait_until(lambda: "STATUS=normal" in supervisor.lines(), "the status")
    wait_until(lambda: supervisor.lines().count("WATCHDOG=1") > 3, "the watchdog to be fed")
    assert supervisor.lines()[:2] == ["WATCHDOG_USEC=400000", "READY=1"]

    daemon.send_signal(signal.SIGHUP)
    wait_until(lambda: supervisor.lines().count("READY=1") == 2, "the reload")
    daemon.send_signal(signal.SIGTERM)
    wait_until(lambda: "STOPPING=1" in supervisor.lines(), "the stop")
    assert daemon.wait() == 0
    assert "RELOADING=1" in supervisor.lines()
    assert supervisor.lines()[-1] == "STOPPING=1"


def test_in_the_journal_lines_carry_a_priority_and_no_time(lab, rhems):
    ours, theirs = socket.socketpair()
    status = os.fstat(theirs.fileno())
    environment = {**os.environ, "JOURNAL_STREAM": f"{status.st_dev}:{status.st_ino}"}
    lab.broker.stop()
    ours.settimeout(30)

    command = [rhems.path, "run", lab.site]
    with subprocess.Popen(command, stderr=theirs, env=environment) as daemon, ours.makefile() as log:
        try:
            assert log.readline().startswith("<6>rhems ")
            assert next(line for line in log if "broker" in line).startswith("<4>")
        finally:
            daemon.terminate()


def test_the_site_file_holds_it_in_shadow_and_a_reload_hands_the_plant_back(lab):
    lab.edit_site("control: {", "control: {shadow: true, ")
    daemon = lab.start()
    lab.wait_for_state(lambda state: state["mode"] == "shadow" and state["storages"]["battery"]["setpoint"])
    assert lab.device.written() == {}

    lab.edit_site("shadow: true", "shadow: false")
    daemon.send_signal(signal.SIGHUP)
    lab.wait_for_setpoint(200)
    lab.edit_site("shadow: false", "shadow: true")
    daemon.send_signal(signal.SIGHUP)
    lab.wait_for_state(lambda state: state["mode"] == "shadow" and state["storages"]["battery"]["setpoint"])
    assert lab.setpoint_kw() == 0
