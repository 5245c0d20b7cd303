"""The daemon over real sockets: pymodbus or the simulator on one side, mosquitto on the other."""
import contextlib
import os
import pathlib
import signal
import sys

import pytest
from pymodbus.client import ModbusTcpClient

from tests.support.examples import example_text, replaced
from tests.support.processes import children_of, free_port, is_listening, wait_until
from tests.support.rhems import ROOT

SETPOINT, LOAD = 10, 20
SITE = """version: 1
name: lab
horizon: [{{step: 15min, count: 8}}]
control: {{period: 100ms, replan: 1h, stale_after: 1s, {control}}}
mqtt: {{url: "{url}"}}
devices: {{bess: {{modbus: "tcp://127.0.0.1:{port}", unit_id: 7}}}}
carriers: {{power: {{}}}}
networks:
  grid: {{carrier: power, buy: 0.2, max_import: 500, io: {{device: bess, power: {{input: 3, type: i16}}}}}}
loads: {{site: {{carrier: power, power: 300}}}}
storages:
  battery:
    {{carrier: power, capacity: 9000, max_charge: 400, max_discharge: 400, wear_cost: 0.01, final_soc: 0.6,
      io: {{device: bess, soc: {{input: 0, type: u16, scale: 0.001}},
           power: {{input: 1, type: i32, order: cdab, scale: 0.001}}, setpoint: {{holding: 10, type: i16}}}}}}
"""


class Device:
    def __init__(self, processes):
        self.processes = processes
        self.port = free_port()

    def start(self):
        script = pathlib.Path(__file__).with_name("pymodbus_device.py")
        self.process = self.processes.start(sys.executable, script, self.port)
        self.process.wait_for(lambda: is_listening(self.port), "pymodbus to listen")
        return self

    def read(self, address):
        with ModbusTcpClient("127.0.0.1", port=self.port) as client:
            return client.read_holding_registers(address, 1, slave=7).registers[0]

    def write(self, address, value):
        with ModbusTcpClient("127.0.0.1", port=self.port) as client:
            client.write_register(address, value, slave=7)


@pytest.fixture
def device(processes):
    return Device(processes)


@pytest.fixture
def start_daemon(rhems, absent_broker, device, tmp_path):
    def start(*options, control=""):
        (tmp_path / "site.yaml").write_text(SITE.format(url=absent_broker.url, port=device.port, control=control))
        return rhems.start("run", tmp_path / "site.yaml", *options)

    return start


@pytest.mark.parametrize("control, left", [("", [0]), ("on_exit: {storages: keep}", range(295, 306))])
def test_it_holds_the_import_limit_on_pymodbus_and_stops_cleanly(start_daemon, device, broker, control, left):
    topics = broker.subscribe()
    device.start()
    daemon = start_daemon(control=control)
    assert len(topics.wait_for_json("rhems/lab/plan")["storages"]["battery"]["soc"]) == 8
    assert topics.wait_for("rhems/lab/status") == "online"
    assert topics.wait_for_json("rhems/lab/alarms", lambda alarms: not alarms) == []

    device.write(LOAD, 800)
    state = topics.wait_for_json(
        "rhems/lab/state",
        lambda state: (state["storages"]["battery"]["power"] or 0) > 295 and state["mode"] == "normal",
    )
    assert state["networks"]["grid"]["power"] <= 500
    assert state["loads"]["site"]["power"] == 800
    assert daemon.stop() == 0
    assert device.read(SETPOINT) in left

    topics.wait_for("rhems/lab/status", lambda status: status == "offline")


def test_shadow_mode_writes_nothing(start_daemon, device, broker):
    topics = broker.subscribe()
    device.start().write(SETPOINT, 17)
    device.write(LOAD, 800)
    daemon = start_daemon("--shadow")
    topics.wait_for("rhems/lab/plan")
    state = topics.wait_for_json(
        "rhems/lab/state", lambda state: (state["storages"]["battery"]["setpoint"] or 0) > 295
    )

    assert state["mode"] == "shadow"
    assert daemon.stop() == 0
    assert device.read(SETPOINT) == 17


def test_a_dead_device_or_broker_does_not_stall_it(start_daemon, device, absent_broker):
    device.start().write(LOAD, 800)
    start_daemon()
    wait_until(lambda: device.read(SETPOINT) in range(295, 306), "control without a broker")
    topics = absent_broker.start().subscribe()
    topics.wait_for("rhems/lab/plan")
    device.process.stop(signal.SIGKILL)
    state = topics.wait_for_json("rhems/lab/state", lambda state: state["storages"]["battery"]["soc"] is None)
    assert state["mode"] == "degraded"
    assert state["networks"]["grid"]["power"] is None

    topics.wait_for_json(
        "rhems/lab/alarms", lambda alarms: {"device", "stale_reading"} <= {alarm["code"] for alarm in alarms}
    )
    device.start().write(LOAD, 700)
    wait_until(
        lambda: device.read(SETPOINT) in range(195, 206) and topics.payloads("rhems/lab/alarms")[-1] == "[]",
        "recovery",
    )


def test_it_runs_the_campus_on_the_simulator_and_outlives_a_hung_solver(rhems, broker, tmp_path):
    site = replaced(example_text("campus.yaml"), "replan: 5min, solve_time: 10s", "replan: 1min, solve_time: 3s")
    (tmp_path / "site.yaml").write_text(site)
    topics = broker.subscribe()
    simulator = rhems.start_rig(tmp_path / "site.yaml", "--start", "2026-03-09T08:00", "--speed", 30)
    daemon = rhems.start("run", tmp_path / "site.yaml", "--rig", simulator.rig_path, "--mqtt", broker.url)
    prefix = "rhems/example-campus/"
    topics.wait_for_json(
        prefix + "state", lambda state: state["mode"] == "normal" and state["units"]["chp"][0]["running"]
    )

    def freeze_solvers():
        with contextlib.suppress(ProcessLookupError, IndexError):
            os.kill(children_of(daemon)[0], signal.SIGSTOP)
        return "alarm solver" in daemon.stderr or "alarm plan_old" in daemon.stderr

    states_before = len(topics.messages(prefix + "state"))
    wait_until(freeze_solvers, "the hung solver's alarm")

    assert len(topics.messages(prefix + "state")) > states_before + 10
    assert daemon.stop() == 0


def test_the_demo_leaves_nothing_running_after_ctrl_c(rhems, processes):
    demo = processes.start(
        ROOT / "tools/demo/rhems-demo",
        cwd=ROOT,
        env={**os.environ, "RHEMS": str(rhems.path)},
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    )
    demo.wait_for(lambda: "03-09 01:00" in demo.stdout, "the live table")
    children = children_of(demo)

    assert len(children) == 3
    assert demo.stop(signal.SIGINT) == 130
    assert not any(pathlib.Path(f"/proc/{pid}").exists() for pid in children)


HISTORY_SITE = """version: 1
name: lab
horizon: [{{step: 1h, count: 4}}]
control: {{replan: 1h}}
data: {data}
carriers: {{power: {{}}}}
networks: {{grid: {{carrier: power, buy: 1}}}}
loads: {{site: {{carrier: power, power: {load}}}}}
"""


def test_history_is_seeded_kept_and_used_after_a_restart(rhems, broker, tmp_path):
    site = tmp_path / "site.yaml"

    def start(at, speed, state_dir):
        simulator = rhems.start_rig(site, "--start", at, "--speed", speed)
        options = ["--rig", simulator.rig_path, "--mqtt", broker.url, "--state-dir", tmp_path / state_dir]
        return rhems.start("run", site, *options)

    def first_forecast_kw(at, state_dir):
        broker.stop()  # so that no earlier forecast is retained
        topics = broker.start().subscribe("rhems/lab/forecast")
        daemon = start(at, 1, state_dir)
        forecast = topics.wait_for_json("rhems/lab/forecast")
        assert daemon.stop() == 0
        return forecast["loads"]["site"]["p50"]

    # The file gives the history of the first day, 100 kW. The daemon itself measures the 700 kW of the second.
    (tmp_path / "load.csv").write_text("time,load\n2026-03-01T00:00Z,100\n2026-03-02T00:00Z,700\n")
    site.write_text(HISTORY_SITE.format(data="[load.csv]", load="load"))
    topics = broker.subscribe("rhems/lab/forecast")
    daemon = start("2026-03-02T00:00", 5000, "state")
    last = topics.wait_for_json(
        "rhems/lab/forecast", lambda forecast: forecast["loads"]["site"]["error"]["next_hour"] is not None
    )
    assert daemon.stop() == 0

    stopped_at = last["steps"][0]["start"]

    # From here on only the database knows of either day.
    site.write_text(HISTORY_SITE.format(data="[]", load=5))

    def forecast_command_kw(at):
        return rhems.run("forecast", site, "--json", "--at", at).json()["loads"]["site"]["p50"]

    assert forecast_command_kw("2026-03-02T00:00") == pytest.approx([100] * 4, abs=1)
    assert forecast_command_kw(stopped_at)[0] > 500

    # The meter now reads 5 kW. The forecast begins there, and rises towards the history if it has one.
    restarted_kw = first_forecast_kw(stopped_at, "state")
    without_history_kw = first_forecast_kw(stopped_at, "empty")
    assert restarted_kw[-1] > 30
    assert without_history_kw == pytest.approx([5] * 4, abs=1)
