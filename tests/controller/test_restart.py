"""A restart never undoes a command for shadow or manual mode, whatever has become of the disk or the database."""
import contextlib
import datetime
import json
import os
import signal
import sqlite3
import subprocess

import pytest

from tests.support.processes import wait_until

PAGE_BYTES = 4096


def command(lab, name, **keys):
    """Returns when the command is accepted. On a sound disk it is then saved."""
    results = lab.broker.subscribe("rhems/lab/command/result")
    expires = datetime.datetime.now(datetime.timezone.utc) + datetime.timedelta(minutes=5)
    lab.wait_for_state(bool)
    lab.broker.publish("rhems/lab/command", json.dumps({"id": name, "expires": expires.strftime("%FT%TZ"), **keys}))

    assert results.wait_for_json("rhems/lab/command/result")["accepted"]


def leave_in_mode(lab, mode, stop_signal=signal.SIGTERM):
    """Leaves a state folder with this mode and a cap on import. After SIGKILL, they are in the write-ahead log."""
    lab.allow_commands()
    daemon = lab.start()
    command(lab, "cap", command="cap_import", asset="grid", power=450)
    if mode != "auto":
        command(lab, "mode", command="mode", mode=mode)
    daemon.stop(stop_signal)


def restart(lab):
    """Returns the daemon, and its state once it is past starting."""
    statuses = lab.topics.payloads("rhems/lab/status")
    if statuses[-1] != "offline":
        wait_until(lambda: lab.topics.payloads("rhems/lab/status")[-1] == "offline", "the last daemon to go")

    daemon = lab.start()
    return daemon, lab.wait_for_state(lambda state: state["mode"] != "starting")


def command_ids(state):
    return sorted(active["id"] for active in state["commands"])


def events(lab):
    return "\n".join(json.loads(payload)["message"] for payload in lab.topics.payloads("rhems/lab/event"))


def execute(lab, sql):
    with contextlib.closing(sqlite3.connect(lab.database, isolation_level=None)) as database:
        return database.execute(sql).fetchall()


def overwrite_page(lab, number):
    with lab.database.open("r+b") as file:
        file.seek((number - 1) * PAGE_BYTES)
        file.write(b"\xa5" * PAGE_BYTES)


@contextlib.contextmanager
def locked(lab):
    with contextlib.closing(sqlite3.connect(lab.database, isolation_level=None)) as database:
        database.execute("PRAGMA locking_mode = EXCLUSIVE")
        database.execute("BEGIN EXCLUSIVE")
        yield


class Disk:
    """A small file system of its own for the state folder."""

    def __init__(self, folder):
        self.folder = folder

    def make_read_only(self):
        subprocess.run(["mount", "-o", "remount,ro", self.folder], check=True)

    def make_full(self):
        with pytest.raises(OSError, match="No space"), (self.folder / "ballast").open("wb", buffering=0) as ballast:
            while True:
                ballast.write(bytes(PAGE_BYTES))

    def mend(self):
        subprocess.run(["mount", "-o", "remount,rw", self.folder], check=True)
        (self.folder / "ballast").unlink(missing_ok=True)


@pytest.fixture
def disk(lab):
    folder = lab.database.parent
    folder.mkdir()
    mounting = subprocess.run(["mount", "-t", "tmpfs", "-o", "size=2m", "tmpfs", folder], capture_output=True)
    if mounting.returncode != 0:
        pytest.skip("a full or read-only disk needs the right to mount a tmpfs")

    yield Disk(folder)
    subprocess.run(["umount", "--lazy", folder], check=True)


@pytest.mark.parametrize("spoil", [Disk.make_full, Disk.make_read_only], ids=["full", "read_only"])
@pytest.mark.parametrize(
    "mode, stop_signal", [("shadow", signal.SIGTERM), ("manual", signal.SIGKILL)], ids=["closed", "with_a_log"]
)
def test_the_state_is_read_from_a_disk_that_takes_no_writes(lab, disk, spoil, mode, stop_signal):
    leave_in_mode(lab, mode, stop_signal)
    lab.database.with_name("rhems.db-shm").unlink(missing_ok=True)
    spoil(disk)
    _, state = restart(lab)

    assert state["mode"] == mode
    assert command_ids(state) == ["cap"]
    assert "nothing can be saved" in lab.wait_for_alarm("store")["message"]

    disk.mend()
    assert lab.wait_for_state(lambda state: state["loop"]["saved"])["mode"] == mode


def test_shadow_mode_that_is_commanded_on_a_full_disk_outlives_a_restart(lab, disk):
    leave_in_mode(lab, "auto")
    disk.make_full()
    daemon, _ = restart(lab)
    lab.wait_for_alarm("store")
    command(lab, "mode", command="mode", mode="shadow")
    daemon.stop()

    assert restart(lab)[1]["mode"] == "shadow"


@pytest.mark.parametrize(
    "saved_mode, commanded_meanwhile, final_mode",
    [("auto", None, "normal"), ("manual", None, "manual"), ("auto", "shadow", "shadow")],
)
def test_a_locked_database_means_shadow_mode_until_it_is_read(lab, saved_mode, commanded_meanwhile, final_mode):
    leave_in_mode(lab, saved_mode)
    write_count = len(lab.device.writes())

    with locked(lab):
        _, state = restart(lab)
        assert state["mode"] == "shadow"
        assert "cannot be read, so rhems stays in shadow mode" in lab.wait_for_alarm("store")["message"]

        command(lab, "late", command="cap_import", asset="grid", power=480)
        if commanded_meanwhile:
            command(lab, "stay", command="mode", mode=commanded_meanwhile)
        assert len(lab.device.writes()) == write_count

    state = lab.wait_for_state(lambda state: state["loop"]["saved"] and state["mode"] != "starting")
    assert state["mode"] == final_mode
    assert command_ids(state) == ["cap", "late"]

    lab.wait_for_alarm_to_clear("store")
    wait_until(lambda: "can be read again" in events(lab), "the event")
    if final_mode == "normal":
        wait_until(lambda: len(lab.device.writes()) > write_count, "a setpoint")


@pytest.mark.parametrize(
    "spoiling_sql", ["PRAGMA user_version = 99", "UPDATE documents SET body = '{' WHERE name = 'state'"]
)
def test_an_unreadable_state_is_left_alone_until_an_operator_moves_it_away(lab, spoiling_sql):
    leave_in_mode(lab, "auto")
    execute(lab, spoiling_sql)
    before = lab.database.read_bytes()

    daemon, state = restart(lab)
    assert state["mode"] == "shadow"
    assert daemon.stop() == 0
    assert lab.database.read_bytes() == before

    restart(lab)
    os.rename(lab.database, lab.database.with_name("kept.db"))
    lab.wait_for_state(lambda state: state["loop"]["saved"] and state["mode"] == "normal")


def test_the_state_is_rescued_from_a_database_with_damaged_history(lab):
    leave_in_mode(lab, "manual")
    overwrite_page(lab, execute(lab, "SELECT rootpage FROM sqlite_schema WHERE name = 'history'")[0][0])
    _, state = restart(lab)

    lab.wait_for_alarm("store_damaged")
    assert state["mode"] == "manual"
    assert command_ids(state) == ["cap"]


def test_shadow_mode_outlives_the_loss_of_the_database_until_a_command_ends_it(lab):
    leave_in_mode(lab, "shadow")
    overwrite_page(lab, 1)
    daemon, state = restart(lab)

    lab.wait_for_alarm("store_damaged")
    assert state["mode"] == "shadow"
    assert command_ids(state) == []

    command(lab, "resume", command="mode", mode="auto")
    daemon.stop(signal.SIGKILL)
    assert restart(lab)[1]["mode"] == "normal"


def test_a_good_reload_publishes_that_the_alarm_of_a_bad_one_has_cleared(lab):
    daemon = lab.start()
    lab.wait_for_state(bool)
    lab.write_site("6OO")
    daemon.send_signal(signal.SIGHUP)
    lab.wait_for_alarm("site_file")

    lab.write_site(600)
    daemon.send_signal(signal.SIGHUP)
    wait_until(lambda: "alarm site_file cleared" in events(lab), "the event")
