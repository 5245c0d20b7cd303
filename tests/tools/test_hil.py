"""The shipped scenarios, and the test bench itself."""
import csv
import re
from xml.etree import ElementTree

import pytest
import yaml

from tests.support.devices import Registers
from tests.support.examples import EXAMPLES, example_text, replaced
from tests.support.rhems import ROOT


@pytest.mark.parametrize("scenario", sorted((EXAMPLES / "scenarios").glob("*.yaml")), ids=lambda path: path.stem)
def test_each_scenario_passes_and_replays(rhems, scenario, tmp_path):
    short = {"soak": ["--for", "8h"], "soak-awkward": ["--for", "4h"]}.get(scenario.stem, [])
    result = rhems.run("hil", scenario, "--record", tmp_path / "run.jsonl", *short, timeout_s=240)
    assert result.returncode == 0, result.stdout

    options = ["--recording", tmp_path / "run.jsonl", "--json"]
    site = scenario.parent / yaml.safe_load(scenario.read_text())["site"]
    replay = rhems.run("replay", site, *options, timeout_s=120).json()
    assert replay["differences"] == 0
    assert replay["plans"] > 0


@pytest.fixture
def hil(rhems, tmp_path):
    def run(text, *options, site=EXAMPLES / "lab.yaml"):
        (tmp_path / "scenario.yaml").write_text(f"site: {site}\nstart: 2026-03-09T02:00\n{text}")
        return rhems.run("hil", tmp_path / "scenario.yaml", *options)

    return run


def test_a_broken_expectation_fails_with_its_time_and_value(hil, rhems, tmp_path):
    result = hil(
        "name: a <b> & c\nfor: 20s\nevents: [{at: 10s, load: offices, add: 400}]\nexpect:\n"
        "- {value: networks.grid.power, below: 400}\n- {alarm: island, within: 5s}\n- {mode: normal, within: 9s}\n",
        *("--junit", tmp_path / "junit.xml", "--trace", tmp_path / "trace.csv", "--record", tmp_path / "run.jsonl"),
    )
    suite = ElementTree.parse(tmp_path / "junit.xml").getroot()
    failed = [case[0].get("message") if len(case) else None for case in suite]
    assert result.returncode == 1
    assert (suite.get("name"), suite.get("failures")) == ("a <b> & c", "3")
    assert re.fullmatch(r"at 10 s it was 7\d\d\.?\d*", failed[0])
    assert failed[1:3] == ["at 5 s it was clear", None]
    assert "past its limit of 400 kW" in failed[3]

    with open(tmp_path / "trace.csv") as lines:
        assert [float(row["loads.offices.power"]) for row in csv.DictReader(lines)] == [120] * 10 + [520] * 11

    weaker_battery = replaced(example_text("lab.yaml"), "max_discharge: 200", "max_discharge: 150")
    (tmp_path / "other.yaml").write_text(weaker_battery)
    replay = rhems.run("replay", tmp_path / "other.yaml", "--recording", tmp_path / "run.jsonl")
    assert replay.returncode == 1
    assert "The first: at 2026-03-09T01:00:" in replay.stderr


SITE_WITH_A_REAL_BATTERY = """version: 1
name: lab
horizon: [{{step: 15min, count: 4}}]
control: {{period: 200ms, stale_after: 2s}}
devices:
  meter: {{modbus: "tcp://meter.invalid", unit_id: 1}}
  bess: {{modbus: "{url}", unit_id: 1}}
carriers: {{power: {{}}}}
networks:
  grid: {{carrier: power, buy: 0.2, max_import: 500, io: {{device: meter, power: {{input: 0, type: f32}}}}}}
loads: {{site: {{carrier: power, power: 700}}}}
storages:
  battery:
    {{carrier: power, capacity: 9000, max_charge: 400, max_discharge: 400, final_soc: 0.5,
      io: {{device: bess, soc: {{holding: 0, type: u16, scale: 0.001}}, setpoint: {{holding: 10, type: i16}}}}}}
"""


def test_a_real_device_takes_a_simulated_one_s_place(hil, processes, tmp_path):
    battery = Registers(processes, tmp_path, {1: {0: 500, 10: 0}})
    (tmp_path / "site.yaml").write_text(SITE_WITH_A_REAL_BATTERY.format(url=battery.url))
    text = "for: 4s\nreal: bess\ntolerate: max_import\n"
    text += "expect: [{value: networks.grid.power, above: 490, below: 505, within: 4s}]\n"
    refused = hil(text, site=tmp_path / "site.yaml")

    assert refused.returncode == 2
    assert "--allow-real" in refused.stderr
    assert battery.writes() == []
    assert hil(text, "--allow-real", site=tmp_path / "site.yaml").returncode == 0
    assert any(195 < write["values"][0] < 210 for write in battery.writes())


def test_mistakes_in_a_scenario_are_named(hil):
    result = hil(
        "for: 1min\nevents:\n- {at: 5s, machine: engine 3, fault: trip}\n- {at: 2min, clock: +1h}\n"
        "expect:\n- {value: networks.grid.power}\n"
    )
    assert result.returncode == 2

    for cause in (
        ":5: machine: the site has no 'engine 3'",
        ":6: at: the scenario has ended",
        ":8: value: give 'is'",
    ):
        assert cause in result.stderr


def test_each_fault_in_the_manual_names_a_proof_that_exists():
    test_files = [*(ROOT / "tests").rglob("test_*.c"), *(ROOT / "tests").rglob("test_*.py")]
    sources = "".join(path.read_text() for path in test_files)

    # The last of a fault's four columns names its tests and scenarios.
    rows = [line.split("|") for line in (ROOT / "docs/faults.md").read_text().splitlines() if line.count("|") == 5]
    proofs = [re.findall(r"`([^`]+)`", row[4]) for row in rows if row[1].strip() not in ("Fault", "---")]
    assert len(proofs) > 30
    assert all(proofs)

    def exists(name):
        return (EXAMPLES / "scenarios" / name).exists() or f"{name}(" in sources

    assert [name for names in proofs for name in names if not exists(name)] == []


def test_an_alarm_check_spans_the_run_and_needs_a_real_subject(hil):
    scenario = "for: 30s\nexpect: [{{alarm: device, subject: {}, active: false}}]\n"
    assert hil(scenario.format("bess")).returncode == 0

    brief_fault = "events: [{at: 15s, device: bess, fault: dead, for: 4s}]\n"
    broken = hil(scenario.format("bess") + brief_fault)
    assert broken.returncode == 1
    assert "FAIL  alarm device of bess is clear" in broken.stdout

    misspelt = hil(scenario.format("bes"))
    assert misspelt.returncode == 2
    assert "scenario.yaml:4: subject" in misspelt.stderr


def test_imperfections_come_from_the_start_and_from_events_and_the_counters_can_be_expected(hil):
    verdict = hil(
        "for: 40s\nimperfections: [{carrier: electricity, fixed_losses: 20}]\n"
        "events:\n- {at: 0s, controller: stop, for: 1h}\n"
        "- {at: 10s, for: 5s, imperfection: {carrier: electricity, fixed_losses: 300}}\n"
        "expect:\n- {value: networks.grid.power, is: 370, from: 16s}\n"
        "- {value: networks.grid.over_import_s, is: 5, at_end: true}\n"
        "- {value: networks.grid.over_import_longest_s, below: 4}\n",
        "--json",
    ).json()

    assert [check["passed"] for check in verdict["checks"]] == [True, True, False, True]
    assert verdict["audit"]["networks"]["grid"]["over_import_avoidable_s"] == 5


def test_a_run_on_awkward_plant_repeats_for_its_seed(hil, tmp_path):
    def trace(seed):
        hil(f"for: 20s\npreset: awkward\nseed: {seed}\n", "--trace", tmp_path / "trace.csv")
        return (tmp_path / "trace.csv").read_text()

    assert trace(1) == trace(1) != trace(2)


def test_a_command_waits_for_the_first_period_after_each_start(hil):
    result = hil(
        "for: 20s\nevents:\n- {at: 0s, command: {command: replan}}\n- {at: 5s, controller: stop, for: 5s}\n"
        "- {at: 10s, command: {command: replan}}\n",
        "--json",
    )

    assert [check["passed"] for check in result.json()["checks"]] == [True, True, True]


def test_without_a_speed_only_a_device_with_a_fault_times_out(hil, tmp_path):
    """A slow device leaves 5 ms of this timeout, which a computer often misses."""
    (tmp_path / "hasty.yaml").write_text(example_text("lab.yaml").replace("timeout: 100ms", "timeout: 10ms"))
    result = hil(
        "for: 1min\nevents:\n- {at: 0s, device: meter, fault: slow}\n- {at: 40s, device: inverter, fault: silent}\n"
        "expect:\n- {alarm: device, active: false, to: 39s}\n- {alarm: device, subject: inverter, at_end: true}\n",
        site=tmp_path / "hasty.yaml",
    )

    assert result.returncode == 0, result.stdout


@pytest.mark.parametrize(
    "text, cause",
    [
        ("preset: odd", "awkward"),
        ("imperfections: [{storage: batery, lag: 1s}]", "the nearest is battery"),
        ("imperfections: [{load: offices, derating: 0.5}]", "derating"),
        ("imperfections: [{network: grid, meter_delay: 1h}]", "at most 15min"),
        ("events: [{at: 1s, imperfection: {lag: 1s}}]", "an imperfection names a carrier"),
    ],
)
def test_a_wrong_imperfection_is_refused_with_its_line(hil, text, cause):
    result = hil(f"for: 20s\n{text}\n")

    assert result.returncode == 2
    assert "scenario.yaml:4: " in result.stderr and cause in result.stderr
