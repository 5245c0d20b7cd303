"""What the site's SCADA sees and sends, with mbpoll as the master."""
import csv
import datetime
import json
import math
import re
import signal
import socket

import pytest

from tests.support import manual
from tests.support.examples import replaced
from tests.support.processes import free_port, is_listening, wait_until
from tests.support.rhems import ROOT

AUTO, RULES, MANUAL = 1, 2, 3
NO_RESULT, PENDING, ACCEPTED, REFUSED = range(4)
MISSING = 0xFFFF
MBPOLL_TYPES = {"u16": "4", "u32": "4:int", "f32": "4:float"}


def printed_map(rhems, site):
    """The rows by "block/name/field", without an empty name."""
    printed = rhems.run("scada", site)
    assert printed.returncode == 0, printed.stderr
    rows = csv.DictReader(printed.stdout.splitlines())
    return {"/".join(filter(None, (row["block"], row["name"], row["field"]))): row for row in rows}


class Master:
    """It knows only the printed map."""

    def __init__(self, rhems, processes, site, port):
        self.processes = processes
        self.port = port
        self.rows = printed_map(rhems, site)

    def poll(self, path, *values):
        row = self.rows[path]
        where = ["-p", self.port, "-0", "-r", row["address"], "-t", MBPOLL_TYPES[row["type"]]]
        return self.processes.run("mbpoll", "-1", "-o", 10, "-B", *where, "127.0.0.1", "--", *values)

    def read(self, path):
        polled = self.poll(path)
        assert polled.returncode == 0, polled.stderr
        return float(re.search(r"^\[\d+\]:\s+(\S+)", polled.stdout, re.MULTILINE)[1])

    def write(self, path, value):
        polled = self.poll(path, value)
        assert polled.returncode == 0, polled.stderr

    def wait_for(self, path, value):
        wait_until(lambda: is_listening(self.port) and self.read(path) == value, f"{path} to be {value}")

    def wait_for_periods(self):
        first = self.read("status/heartbeat")
        wait_until(lambda: self.read("status/heartbeat") >= first + 3, "three periods")

    def request(self, path, value):
        """Returns the result."""
        result = path.rpartition("/")[0] + "/result"
        self.write(path, value)
        wait_until(lambda: self.read(result) != PENDING, "a result")
        return self.read(result)


def add_server(lab, processes, keys=""):
    port = free_port()
    lab.edit_site("devices:", f'scada: {{listen: "tcp://127.0.0.1:{port}", {keys}}}\ndevices:')
    return Master(lab.rhems, processes, lab.site, port)


@pytest.fixture
def commander(lab, processes):
    lab.allow_commands()
    return add_server(lab, processes, "allow_commands: true")


def reload(daemon):
    starts = daemon.stderr.count(" controls lab")
    daemon.send_signal(signal.SIGHUP)
    daemon.wait_for(lambda: daemon.stderr.count(" controls lab") > starts, "the reload")


def send_over_mqtt(lab, name, **keys):
    expires = datetime.datetime.now(datetime.timezone.utc) + datetime.timedelta(minutes=10)
    results = lab.broker.subscribe("rhems/lab/command/result")
    lab.wait_for_state(bool)
    lab.broker.publish("rhems/lab/command", json.dumps({"id": name, "expires": f"{expires:%FT%TZ}", **keys}))
    assert results.wait_for_json("rhems/lab/command/result")["accepted"]


def test_it_shows_the_plant_and_its_alarms_and_takes_no_command_unasked(lab, processes):
    lab.allow_commands()
    master = add_server(lab, processes)
    lab.start()

    master.wait_for("networks/grid/power", 700)
    master.wait_for("storages/battery/soc", 0.6)
    master.wait_for("status/live", 1)
    master.wait_for_periods()
    assert math.isnan(master.read("networks/grid/import_cap"))
    assert master.read("status/next_start_in") == MISSING
    assert f"is {master.read('status/map_id'):.0f}." in lab.rhems.run("scada", lab.site).stderr

    assert "Illegal function" in master.poll("mode_command/request", MANUAL).stderr
    assert master.read("status/commands_allowed") == 0

    lab.device.process.stop()
    master.wait_for("alarms/device/active", 1)
    wait_until(lambda: math.isnan(master.read("networks/grid/power")), "the reading to go missing")
    assert master.read("status/alarms") >= 1


def test_a_repeated_mode_does_not_undo_an_operator_even_after_a_reload_or_a_restart(lab, commander):
    def repeat_and_expect_manual():
        commander.wait_for("status/operator_mode", MANUAL)
        assert commander.request("mode_command/request", RULES) == ACCEPTED
        commander.wait_for_periods()
        assert commander.read("status/operator_mode") == MANUAL

    daemon = lab.start()
    commander.wait_for("status/commands_allowed", 1)
    assert commander.request("mode_command/request", 9) == REFUSED
    assert commander.request("mode_command/request", RULES) == ACCEPTED
    assert commander.read("status/operator_mode") == RULES

    event = lab.topics.wait_for_json("rhems/lab/event", lambda event: event["code"] == "mode")
    assert event["by"] == "SCADA at 127.0.0.1"

    send_over_mqtt(lab, "by-hand", command="mode", mode="manual")
    repeat_and_expect_manual()
    assert commander.read("status/mode") == 5
    reload(daemon)
    repeat_and_expect_manual()
    daemon.stop(signal.SIGKILL)
    assert daemon.stderr.count("command accepted") == 2
    assert "'mode' must be auto, rules, manual or shadow" in daemon.stderr

    lab.start()
    repeat_and_expect_manual()
    assert commander.request("mode_command/request", 0) == NO_RESULT
    assert commander.request("mode_command/request", RULES) == ACCEPTED
    assert commander.read("status/operator_mode") == RULES

    event = lab.topics.wait_for_json("rhems/lab/event", lambda event: event["code"] == "mode")
    assert event["by"] == "SCADA at 127.0.0.1"


def test_a_cap_moves_the_plant_replaces_the_last_one_and_is_saved_and_recorded(lab, commander, tmp_path):
    cap, enable, in_force = "cap_commands/grid/request", "cap_commands/grid/enable", "networks/grid/import_cap"
    daemon = lab.rhems.start("run", lab.site, "--record", tmp_path / "recording")
    commander.wait_for("status/commands_allowed", 1)
    assert commander.request(cap, 400) == NO_RESULT
    assert math.isnan(commander.read(in_force))

    assert commander.request(enable, 1) == ACCEPTED
    lab.wait_for_setpoint(300)
    assert commander.request(cap, 450) == ACCEPTED
    assert commander.request(cap, -5) == REFUSED
    assert commander.read(in_force) == 450
    daemon.stop()
    assert (tmp_path / "recording").read_text().count("cap_import") == 3

    lab.start()
    commander.wait_for(in_force, 450)
    send_over_mqtt(lab, "by-hand", command="cap_import", asset="grid", power=480)
    assert commander.request(enable, 0) == ACCEPTED
    assert commander.read(in_force) == 480


def test_a_request_that_keeps_changing_is_held_back(lab, commander):
    daemon = lab.start()
    commander.wait_for("status/commands_allowed", 1)

    # On a slow machine, the allowance grows back a little meanwhile.
    for count in range(1, 31):
        commander.write("mode_command/request", (AUTO, RULES)[count % 2])
        commander.wait_for_periods()
        if daemon.stderr.count("command accepted") < count:
            break
    assert 10 < count < 30


def test_a_port_in_use_is_an_alarm_and_connections_outlive_a_reload(lab, processes):
    master = add_server(lab, processes)
    with socket.create_server(("127.0.0.1", master.port)):
        daemon = lab.start()
        assert "Address already in use" in lab.wait_for_alarm("scada")["message"]
        lab.wait_for_setpoint(200)
    lab.wait_for_alarm_to_clear("scada")

    with socket.create_connection(("127.0.0.1", master.port), timeout=30) as connection:
        lab.edit_site("loads: {site:", "loads: {annex:")
        old_id = master.read("status/map_id")
        reload(daemon)
        wait_until(lambda: master.read("status/map_id") != old_id, "the new map")
        connection.sendall(bytes([0, 1, 0, 0, 0, 6, 1, 4, 0, 8, 0, 1]))
        assert connection.recv(20) == bytes([0, 1, 0, 0, 0, 5, 1, 4, 2, 0, 0])

        old_port, master.port = master.port, free_port()
        lab.edit_site(f":{old_port}", f":{master.port}")
        reload(daemon)
        master.wait_for("networks/grid/power", 700)
        assert connection.recv(20) == b""


def test_a_simulated_plant_shows_its_next_start_but_never_at_the_real_address(rhems, processes, tmp_path):
    real_port, port = free_port(), free_port()
    site = tmp_path / "site.yaml"
    site.write_text(f"""version: 1
name: works
horizon: [{{step: 1h, count: 8}}]
control: {{period: 100ms}}
scada: {{listen: "tcp://127.0.0.1:{real_port}"}}
carriers: {{power: {{}}, gas: {{}}}}
networks:
  grid: {{carrier: power, buy: {{by_time: [{{from: "14:00", to: "17:00", value: 0.6}}, {{value: 0.05}}]}}}}
  main: {{carrier: gas, buy: 0.05}}
loads: {{shop: {{carrier: power, power: 300}}}}
units: {{engine: {{produces: {{power: [100, 200]}}, consumes: {{gas: [300, 550]}}}}}}
""")
    rig = rhems.start_rig(site, "--start", "2026-03-09T12:00Z")
    rhems.start("run", site, "--rig", rig.rig_path, "--scada", f"tcp://127.0.0.1:{port}")
    master = Master(rhems, processes, site, port)

    start = datetime.datetime(2026, 3, 9, 14, tzinfo=datetime.timezone.utc).timestamp()
    master.wait_for("machines/engine/next_start", start)
    master.wait_for("machines/engine/next_stop", start + 3 * 3600)
    master.wait_for("machines/engine/running", 0)
    master.wait_for("status/next_start_machine", 1)
    assert 110 < master.read("status/next_start_in") <= 120

    unasked = rhems.start("run", site, "--rig", rig.rig_path, "--shadow")
    unasked.wait_for(lambda: "planned 8 steps" in unasked.stderr, "a plan")
    assert not is_listening(real_port)


def test_a_new_asset_moves_no_other_and_its_name_stays_text(rhems, tmp_path):
    starter = ROOT / "config/examples/starter.yaml"
    site = tmp_path / "site.yaml"
    site.write_text(
        replaced(starter.read_text(), "\nrenewables:", '\n  "=1+2,x": {carrier: heat, power: 5}\nrenewables:')
    )
    before, after = printed_map(rhems, starter), printed_map(rhems, site)

    assert after.pop("loads/'=1+2,x/power")["address"] == "5008"
    assert after == before


def test_the_manual_has_every_address_as_it_is_printed(rhems):
    """Sites are wired to the manual's addresses, so this also keeps them from moving."""
    page = manual.page_text("scada")
    documented = {}
    for block, table in re.findall(r"^### `(\w+)`\n(.*?)(?=^#)", page, re.MULTILINE | re.DOTALL):
        for address, field, kind in re.findall(r"^\| (\d+) \| `(\w+)` \| (\w+) \|", table, re.MULTILINE):
            documented[block, field] = (address, kind)

    first_items, alarms = {}, []
    for row in printed_map(rhems, ROOT / "config/examples/campus.yaml").values():
        if row["block"] == "alarms":
            alarms.append((row["address"], row["name"]))
        else:
            first_items.setdefault((row["block"], row["field"]), (row["address"], row["type"]))

    assert documented == first_items
    assert re.findall(r"(\d+)\s`(\w+)`", page.split("### `alarms`")[1].split("###")[0]) == alarms


@pytest.mark.parametrize(
    "section, cause",
    [
        ("{}", "listen"),
        ("{listen: 502}", "expected tcp://ADDRESS:PORT"),
        ("{listen: 'tcp://gateway:502'}", "an IP address"),
        ("{listen: 'tcp://127.0.0.1:70000'}", "expected tcp://ADDRESS:PORT"),
        ("{listen: 'tcp://[::1]', allow_commands: true}", "stays read-only without control.allow_commands"),
    ],
)
def test_check_explains_a_wrong_section(rhems, tmp_path, section, cause):
    text = (ROOT / "config/examples/starter.yaml").read_text() + f"scada: {section}\n"
    (tmp_path / "site.yaml").write_text(text)
    checked = rhems.run("check", tmp_path / "site.yaml")

    assert re.search(f"site.yaml:{len(text.splitlines())}: .*{cause}", checked.stderr + checked.stdout)
