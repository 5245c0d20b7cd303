"""What the daemon keeps of the plant and of events, as `rhems export` and the topics show it."""
import csv
import json
import signal

import pytest

from tests.support.examples import EXAMPLES
from tests.support.processes import wait_until

SITE = """version: 1
name: works
timezone: Europe/Berlin
currency: EUR
horizon: [{step: 1h, count: 18}]
control: {period: 30s, stale_after: 5min, replan: 1h, allow_commands: true}
data: [prices.csv]
simulation: {noise: 0}
carriers: {power: {}, gas: {}}
networks:
  grid: {carrier: power, buy: spot, co2: 0.5}
  gas_main: {carrier: gas, buy: 0.04}
loads: {=hall: {carrier: power, power: 400}}
storages: {battery: {carrier: power, capacity: 1000, max_charge: 200, max_discharge: 200, wear_cost: 5}}
units:
  engine: {produces: {power: [50, 100]}, consumes: {gas: [150, 250]}}
"""

# The engine's power costs 0.10, so it pays only from 01:00 to 02:00 UTC.
PRICES = "time,spot [EUR/MWh]\n" + "".join(
    f"2026-03-{9 + hour // 24:02}T{hour % 24:02}:00Z,{300 if hour == 1 else 50}\n" for hour in range(48)
)


class Works:
    def __init__(self, rhems, folder):
        self.rhems = rhems
        self.folder = folder
        self.site = folder / "site.yaml"
        self.state = ["--state-dir", folder / "state"]
        self.site.write_text(SITE)
        (folder / "prices.csv").write_text(PRICES)

    def scenario(self, length, start="2026-03-09T00:00Z", **keys):
        path = self.folder / "scenario.yaml"
        path.write_text(json.dumps({"site": str(self.site), "start": start, "for": length, **keys}))
        return path

    def run(self, length, *options, **keys):
        result = self.rhems.run("hil", self.scenario(length, **keys), *self.state, *options, timeout_s=120)
        assert result.returncode == 0, result.stdout + result.stderr

    def export(self, *options):
        return self.rhems.run("export", self.site, *self.state, *options)

    def table(self, *options):
        result = self.export(*options)
        assert result.returncode == 0, result.stderr
        return list(csv.DictReader(result.stdout.splitlines()))

    def quarters(self, *options):
        """By UTC time of day, and then by heading. Empty cells are left out."""
        quarters = {}
        for row in self.table(*options or ["--all"]):
            start = row.pop("time")[11:16]
            quarters[start] = {heading: float(cell) for heading, cell in row.items() if cell}
        return quarters


@pytest.fixture
def works(rhems, tmp_path):
    return Works(rhems, tmp_path)


def total(quarters, heading):
    return sum(quarter.get(heading, 0) for quarter in quarters.values())


def test_each_quarter_hour_has_the_plant_with_units_and_origins(works):
    charge = {"command": "override", "asset": "battery", "setpoint": -80, "for": "45min"}
    works.run("3h", events=[{"at": "1h", "command": charge}])
    quarters = works.quarters()

    expected = {
        "controller.normal calculated": 1,
        "columns.spot from file [EUR/MWh]": 300,
        "networks.grid.buy calculated [EUR/kWh]": 0.3,
        "networks.grid.import measured [kW]": 400 + 80 - 100,
        "networks.gas_main.import measured [kW]": 250,
        "loads.=hall.power measured [kW]": 400,
        "loads.=hall.hour_ahead calculated [kW]": 400,
        "storages.battery.charge measured [kW]": 80,
        "storages.battery.discharge measured [kW]": 0,
        "storages.battery.setpoint calculated [kW]": -80,
        "machines.engine.running measured": 1,
        "machines.engine.run calculated": 1,
        "machines.engine.output measured [kW]": 100,
        "machines.engine.setpoint calculated [kW]": 100,
        "machines.engine.flow.power measured [kW]": 100,
        "machines.engine.swing measured [kW]": 0,
    }
    assert {heading: quarters["01:15"].get(heading) for heading in expected} == pytest.approx(expected, rel=1e-3)

    rise = quarters["01:15"]["storages.battery.soc measured"] - quarters["01:00"]["storages.battery.soc measured"]
    assert rise == pytest.approx(80 / 4 / 1000, rel=0.1)
    assert total(quarters, "machines.engine.starts measured") == 1
    assert total(quarters, "machines.engine.stops measured") == 1
    assert quarters["02:30"]["machines.engine.output measured [kW]"] == 0

    printed = works.export("--all").stdout
    (works.folder / "all.csv").write_text(printed)
    again = works.rhems.run("series", works.folder / "all.csv")
    assert again.stdout == printed, again.stderr


def test_tracks_are_chosen_by_their_first_words_or_by_a_pattern(works):
    works.run("31min")

    chosen = works.table("--track", "networks.grid.import", "--track", "mach*.run", "--track", "controller.normal")
    assert [heading.split()[0] for heading in chosen[0]] == [
        "time", "controller.normal", "machines.engine.run", "networks.grid.import",
    ]
    assert all(heading.startswith(("time", "storages.")) for heading in works.table("--track", "storages")[0])
    assert list(works.table()[0]) == ["time", "loads.=hall"]

    misspelt = works.export("--track", "storage")
    assert (misspelt.returncode, misspelt.stdout) == (1, "")
    assert "'storage'" in misspelt.stderr
    assert works.export("--all", "--events").returncode == 2


def test_a_restart_keeps_its_quarter_hour_and_a_clock_that_goes_back_spoils_none(works):
    events = [
        {"at": "21min", "controller": "stop", "for": "3min"},
        {"at": "46min", "clock": "-2min"},
    ]
    works.run("70min", events=events)
    quarters = works.quarters("--track", "controller", "--track", "networks.grid.import")

    def seen_minutes(start):
        return 15 * sum(share for heading, share in quarters[start].items() if heading.startswith("controller"))

    assert seen_minutes("00:15") == pytest.approx(12, abs=1)
    assert seen_minutes("00:30") == pytest.approx(15)
    assert quarters["00:15"]["networks.grid.import measured [kW]"] == pytest.approx(400)


def test_in_shadow_mode_an_unmetered_network_has_what_the_plant_took(works):
    works.site = EXAMPLES / "campus.yaml"
    works.run("46min", period="30s", replan="1h", shadow=True, local_controls=True)
    quarter = works.quarters()["00:30"]

    def machines_sum(field):
        return sum(quarter[heading] for heading in quarter if heading.startswith("machines") and field in heading)

    assert quarter["controller.shadow calculated"] == 1
    assert machines_sum(".setpoint") != pytest.approx(machines_sum(".output"), rel=0.02)
    gas_kw = quarter["networks.gas_main.import calculated [kW]"]
    assert gas_kw == pytest.approx(-machines_sum(".flow.gas"), rel=1e-4)


def test_the_log_says_what_happened_and_who_asked_for_it(works):
    hold = {"command": "hold_level", "asset": "battery", "soc": 0.5, "by": "2026-03-09T05:00Z", "sender": "Ann"}
    misspelt = {"command": "cap_import", "asset": "gird", "power": 9, "by": "=cmd()"}
    events = [
        {"at": "1min", "command": hold},
        {"at": "2min", "command": misspelt, "refused": True},
        {"at": "3min", "command": {"command": "replan", "by": "x" * 128}, "refused": True},
        {"at": "70min", "machine": "engine", "fault": "trip", "for": "5min"},
        {"at": "73min", "command": {"command": "acknowledge", "code": "tripped", "by": "Bo"}},
        {"at": "130min", "controller": "crash", "for": "1min"},
    ]
    works.run("135min", events=events)
    log = works.table("--events")

    entries = [(event["kind"], event["code"], event["subject"], event["by"]) for event in log]
    expected = [
        ("event", "started", "", ""),
        ("command", "hold_level", "battery", "Ann"),
        ("command", "refused", "gird", "'=cmd()"),
        ("command", "refused", "", ""),
        ("alarm", "tripped", "engine", ""),
        ("event", "acknowledged", "engine", "Bo"),
        ("command", "acknowledge", "", "Bo"),
        ("cleared", "tripped", "engine", ""),
        ("event", "started", "", ""),
        ("event", "stopped", "", ""),
    ]
    assert [entry for entry in entries if entry in expected] == expected
    assert (log[0]["time"], log[0]["local_time"]) == ("2026-03-09T00:00:00Z", "2026-03-09 01:00")

    modes = works.table("--kind", "mode", "--from", "2026-03-09T02:00Z")
    assert [event["message"] for event in modes] == ["mode normal"]


def test_a_text_that_is_cut_short_ends_with_a_whole_character(works):
    names = ["ü" * 300, "x" + "ü" * 300]
    commands = [{"command": "cap_import", "asset": name, "power": 9} for name in names]
    works.run("5min", events=[{"at": "1min", "command": command, "refused": True} for command in commands])
    subjects = [event["subject"] for event in works.table("--kind", "command")]

    assert [subject[:2] + subject[-1] for subject in subjects] == ["üüü", "xüü"]


def test_events_and_totals_from_before_there_was_a_broker_are_published(works, broker):
    topics = broker.subscribe("rhems/works/+")
    works.run("2h", start="2026-03-09T22:00Z")
    scenario = works.scenario("20h", start="2026-03-10T00:00Z", speed=600)
    works.rhems.start("hil", scenario, *works.state, "--mqtt", broker.url)

    events = topics.wait_for_json("rhems/works/events")
    assert [event["code"] for event in events if event["kind"] == "event"][:3] == ["started", "stopped", "started"]

    # Local midnight is at 23:00 UTC.
    yesterday, today = topics.wait_for_json("rhems/works/periods")["days"]
    assert (yesterday["date"], yesterday["hours"], yesterday["cost"]) == ("2026-03-09", 1, 20)
    assert yesterday["networks"]["grid"] == {"import": 400, "export": 0, "peak": 400}
    assert (yesterday["co2_kg"], yesterday["saving"]) == (200, None)
    assert today["hours"] >= 0.99

    def has_orders(record):
        paths = {"units/engine/1/run", "units/engine/1/output", "storages/battery/setpoint"}
        return record["mode"] == "normal" and paths <= set(record["means"])

    topics.wait_for_json("rhems/works/history", lambda records: any(map(has_orders, records)))


def test_saved_reports_give_the_savings_and_a_bad_one_gives_one_warning(works, broker):
    reports = works.folder / "state/reports"
    reports.mkdir(parents=True)
    (reports / "2026-01.json").write_text('{"month": "2026-01", ')
    (reports / "2026-02.json").write_text('{"month": "2026-02"}' + " " * 600000)

    topics = broker.subscribe("rhems/works/periods")
    scenario = works.scenario("20h", speed=600)
    daemon = works.rhems.start("hil", scenario, *works.state, "--mqtt", broker.url, "--verbose")

    for saving in (12.5, -3):
        days = [{"date": "2026-03-09", "saving": saving, "saving_kind": "predicted"}, "nonsense"]
        report = {"month": "2026-03", "saving": 70, "saving_kind": "achieved", "days": days}
        (reports / "new").write_text(json.dumps(report))
        (reports / "new").replace(reports / "2026-03.json")
        periods = topics.wait_for_json("rhems/works/periods", lambda sent: sent["days"][0]["saving"] == saving)

    assert periods["days"][0]["saving_kind"] == "predicted"
    assert (periods["months"][0]["saving"], periods["months"][0]["saving_kind"]) == (70, "achieved")
    assert daemon.stderr.count("2026-01.json is ignored") == daemon.stderr.count("2026-02.json is ignored") == 1


def test_the_events_can_be_exported_while_the_daemon_runs_and_reloads(lab):
    def codes():
        lines = lab.rhems.run("export", lab.site, "--events").stdout.splitlines()
        return [row["code"] for row in csv.DictReader(lines)]

    daemon = lab.start()
    wait_until(lambda: "normal" in codes(), "a stored change of mode")

    daemon.send_signal(signal.SIGHUP)
    wait_until(lambda: "reloaded" in codes(), "the stored reload")
    assert codes().count("started") == 1
