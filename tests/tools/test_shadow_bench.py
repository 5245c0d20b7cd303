"""Flow meters and local controls, through the commands that people type."""
import json
import os
import pathlib
import signal

import pytest

from tests.support.examples import EXAMPLES, replaced
from tests.support.rhems import ROOT

SITE = """\
version: 1
name: boiler-house
horizon: [{step: 1h, count: 4}]
control: {period: 1min, replan: 2h, stale_after: 3min, start_timeout: 5min}
devices:
  plc: {modbus: "tcp://192.0.2.1", unit_id: 1}
carriers: {power: {}, gas: {}, heat: {dump: true}}
networks:
  grid: {carrier: power, buy: 0.2, sell: 0.1}
  main: {carrier: gas, buy: 0.05}
loads:
  radiators: {carrier: heat, power: 200, io: {device: plc, power: {input: 0, type: f32}}}
units:
  chp:
    produces: {power: [100, 200], heat: [150, 250]}
    consumes: {gas: [300, 500]}
    io:
      - device: plc
        run: {coil: 0}
        output: {input: 2, type: f32}
        setpoint: {holding: 0, type: f32}
        METERS
"""
GAS_METER = "consumes: {gas: {input: 4, type: u32, scale: 0.01, counter: true}}"
SHADOW = "local_controls: true\nshadow: true\n"


@pytest.fixture
def site(tmp_path):
    def write(meters=GAS_METER):
        (tmp_path / "site.yaml").write_text(replaced(SITE, "METERS", meters))
        return tmp_path / "site.yaml"

    return write


@pytest.fixture
def hil(rhems, tmp_path):
    def run(site, text, *options):
        (tmp_path / "scenario.yaml").write_text(f"site: {site}\nstart: 2026-03-09T00:00\n{text}")
        return rhems.run("hil", tmp_path / "scenario.yaml", *options, timeout_s=240)

    return run


@pytest.mark.parametrize("meters, cause", [
    ("consumes: {oil: {input: 4, type: u16}}", "oil"),
    ("consumes: {heat: {input: 4, type: u16}}", "heat: the unit does not consume it"),
    ("produces: {gas: {input: 4, type: u16}}", "gas: the unit does not produce it"),
    ("produces: {power: {input: 4, type: u16}}", "goes under 'output'"),
    ("consumes: {gas: {input: 4, type: u16, scale: 0.001}}", "500"),
    ("consumes: 5", "consumes"),
])
def test_a_wrong_meter_is_refused_with_its_line(rhems, site, meters, cause):
    result = rhems.run("check", site(meters))

    assert result.returncode == 2
    assert "site.yaml:22:" in result.stderr and cause in result.stderr


def test_shadow_mode_names_a_fouled_machine_by_its_counter_and_keeps_its_state(hil, site, tmp_path):
    result = hil(
        site(),
        SHADOW + "for: 9h\nimperfections: [{machine: chp, extra_consumption: 0.1}]\nexpect:\n"
        "- {mode: shadow}\n- {alarm: any, active: false, to: 7h}\n- {alarm: drift, subject: chp, at_end: true}\n",
        "--json", "--state-dir", tmp_path / "state",
    )

    assert result.returncode == 0, result.stdout
    assert (tmp_path / "state/rhems.db").exists()

    # The CHP follows 200 kW of heat, so it exports 150 kW and burns 10 % more than 400 kW.
    audit = result.json()["audit"]
    assert audit["costs"]["purchases"] == pytest.approx(9 * 440 * 0.05, rel=0.005)
    assert audit["cost"] == pytest.approx(9 * (440 * 0.05 - 150 * 0.1), rel=0.01)


def test_the_plant_passes_to_the_controller_when_it_first_writes(hil, site):
    """Selling at a profit, rhems runs the CHP harder than the heat demand asks."""
    profitable = site()
    profitable.write_text(replaced(profitable.read_text(), "sell: 0.1", "sell: 0.19"))
    expectation = "{value: units.chp.1.output, above: 199, from: 20min}"
    result = hil(profitable, f"local_controls: true\nfor: 1h\nexpect: [{expectation}]\n")

    assert result.returncode == 0, result.stdout


def test_a_state_folder_that_cannot_be_made_is_named(hil, site, tmp_path):
    result = hil(site(), "for: 5min\n", "--state-dir", tmp_path / "site.yaml")

    assert result.returncode == 2
    assert "cannot keep the controller's state here" in result.stderr


def test_a_meter_that_is_added_changes_no_other_noise_and_no_replay(rhems, hil, site, tmp_path):
    def recorded_heat(meters, name):
        assert hil(site(meters), "for: 10min\n", "--record", tmp_path / name).returncode == 0
        lines = [json.loads(line) for line in (tmp_path / name).read_text().splitlines()]
        columns = [lines[0]["points"].index(point) for point in ("loads.radiators.power", "units.chp.1.output")]
        return [[line["values"][column] for column in columns] for line in lines if "step" in line]

    assert recorded_heat("", "without.jsonl") == recorded_heat(GAS_METER, "with.jsonl")
    replay = rhems.run("replay", site(), "--recording", tmp_path / "without.jsonl", "--json").json()
    assert replay["periods"] > 5 and replay["differences"] == 0


@pytest.mark.parametrize("name", ["campus", "chiller-plant", "microgrid"])
def test_local_controls_serve_each_example_within_its_limits(hil, name):
    """The controller is kept down, because it would only watch."""
    result = hil(
        EXAMPLES / f"{name}.yaml",
        SHADOW + "for: 2d\nperiod: 30s\nevents: [{at: 0s, controller: crash, for: 3d}]\n",
        "--json",
    )

    assert result.returncode == 0, result.stdout
    assert sum(carrier["unserved_kwh"] for carrier in result.json()["audit"]["carriers"].values()) < 1


def test_with_local_controls_a_rig_is_audited_from_the_start(rhems, site, tmp_path):
    options = ["--rig", tmp_path / "rig.json", "--local-controls", "--speed", "100000", "--for", "6h", "--json"]
    audit = rhems.run("sim", site(), *options).json()

    assert audit["hours"] == 6
    assert audit["networks"]["grid"]["export_kwh"] == pytest.approx(6 * 150, rel=0.01)


def start_shadow_demo(rhems, processes, *arguments):
    return processes.start(
        ROOT / "tools/demo/rhems-demo", "--shadow", *arguments,
        env={**os.environ, "RHEMS": str(rhems.path)},
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    )


def test_the_shadow_demo_ends_with_a_report_that_names_the_fouled_machine(rhems, processes, site, tmp_path):
    page = tmp_path / "report.html"
    options = ["--start", "2026-03-09T00:00", "--for", "12h", "--every", "6h", "--fouled", "chp", "--html", page]
    demo = start_shadow_demo(rhems, processes, site(), *options)

    assert demo.wait(240) == 0, demo.stderr
    assert "03-09 06:00" in demo.stdout
    assert "chp used 15 % more gas" in demo.stdout
    assert "boiler-house" in page.read_text()


def test_the_shadow_demo_leaves_no_state_after_ctrl_c(rhems, processes):
    demo = start_shadow_demo(rhems, processes, EXAMPLES / "chiller-plant.yaml", "--start", "2026-03-09T00:00")
    demo.wait_for(lambda: "03-09 00:00" in demo.stdout, "the live table")
    state = pathlib.Path(demo.stdout.split("--state-dir ")[1].split()[0])

    assert state.exists()
    assert demo.stop(signal.SIGINT) == 130
    assert not state.parent.exists()


def test_in_shadow_mode_the_state_has_what_an_unmetered_network_really_gives(rhems, site, broker, tmp_path):
    topics = broker.subscribe()
    metered = site("consumes: {gas: {input: 4, type: f32}}")
    scenario = SHADOW + "for: 1d\nspeed: 1000\nimperfections: [{machine: chp, extra_consumption: 0.15}]\n"
    (tmp_path / "scenario.yaml").write_text(f"site: {metered}\nstart: 2026-03-09T00:00\n{scenario}")
    rhems.start("hil", tmp_path / "scenario.yaml", "--mqtt", broker.url, "--state-dir", tmp_path / "state")

    # The plant makes the 200 kW of heat, which takes 400 kW by the curve.
    def has_real_flow(state):
        return state["networks"]["main"]["expected"] == pytest.approx(460, abs=8)

    assert topics.wait_for_json("rhems/boiler-house/state", has_real_flow)["mode"] == "shadow"
