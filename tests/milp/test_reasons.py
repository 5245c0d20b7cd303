"""The reasons for a plan's starts and stops. In each small site, one cause alone makes a machine switch."""
import json

import pytest

from tests.support.rhems import ROOT

ENGINE = {"produces": {"electricity": [100, 400]}, "consumes": {"gas": [250, 1000]}, "running_cost": 1}
CHP = {**ENGINE, "produces": {"electricity": [100, 400], "heat": [120, 480]}}
BOILER = {"produces": {"heat": [200, 1000]}, "consumes": {"gas": [220, 1100]}, "running_cost": 1}
CHILLER = {"produces": {"cold": [100, 1000]}, "consumes": {"electricity": [20, 200]}, "running_cost": 1}
TANK = {"carrier": "cold", "capacity": 1200, "max_charge": 600, "max_discharge": 600, "initial_soc": 0,
        "end_value": 0}
RUNNING = {"initial": {"running": True}}
WINDOW = {"from": "14:00", "to": "17:00"}


def step(outside, inside):
    """A series that has another value from 14:00 to 17:00."""
    return {"by_time": [{**WINDOW, "value": inside}, {"value": outside}]}


def site(units, grid=None, gas=0.05, carriers=None, **rest):
    """The keywords `electricity`, `heat` and `cold` are loads. With `grid=False` there is no grid."""
    loads = {name: rest.pop(name) for name in ("electricity", "heat", "cold") if name in rest}
    networks = {"gas_main": {"carrier": "gas", "buy": gas}}
    if grid is not False:
        networks["grid"] = {"carrier": "electricity", "buy": 0.1, **(grid or {})}

    return {
        "version": 1, "name": "reasons", "timezone": "America/Chicago", "currency": "USD",
        "horizon": [{"step": "1h", "count": 8}],
        "carriers": {name: (carriers or {}).get(name, {}) for name in ("electricity", "gas", *loads)},
        "networks": networks,
        "loads": {name + "_load": {"carrier": name, "power": power} for name, power in loads.items()},
        "units": units, **rest,
    }


CASES = {
    "price": (
        site({"engine": ENGINE}, {"buy": step(0.1, 0.24)}, electricity=500),
        ["14 engine start: the price rises to 0.24 USD/kWh at 14:00",
         "17 engine stop: the price falls to 0.1 USD/kWh at 17:00"]),
    "fuel price": (
        site({"engine": ENGINE}, gas=step(0.05, 0.02), electricity=500),
        ["14 engine start: the gas price falls to 0.02 USD/kWh at 14:00",
         "17 engine stop: the gas price rises to 0.05 USD/kWh at 17:00"]),
    "price with many digits": (
        site({"engine": ENGINE}, {"buy": step(0.07748, 0.24361)}, electricity=500),
        ["14 engine start: the price rises to 0.244 USD/kWh at 14:00",
         "17 engine stop: the price falls to 0.077 USD/kWh at 17:00"]),
    "export price": (
        site({"engine": ENGINE}, {"buy": 0.3, "sell": step(0.01, 0.2), "max_export": 900}, electricity=0),
        ["14 engine start: the export price rises to 0.2 USD/kWh at 14:00",
         "17 engine stop: the export price falls to 0.01 USD/kWh at 17:00"]),
    "demand beyond the running machines": (
        site({"base": {**BOILER, **RUNNING}, "peak": {**BOILER, "running_cost": 5}}, heat=step(800, 1500)),
        ["14 peak start: heat demand rises to 1,500 kW, "
         "beyond the 1,000 kW that the other running machines can give",
         "17 peak stop: heat demand falls to 800 kW, which the other running machines can give"]),
    "demand below the minimum": (
        site({"boiler": {**BOILER, **RUNNING}}, heat=step(500, 0)),
        ["14 boiler stop: heat demand falls to 0 kW, below its minimum of 200 kW",
         "17 boiler start: heat demand rises to 500 kW, and no other machine runs for it"]),
    "import limit": (
        site({"engine": ENGINE}, {"max_import": 1000}, electricity=step(500, 1200)),
        ["14 engine start: to keep import under the limit of 1,000 kW",
         "17 engine stop: it is no longer needed to keep import under the limit of 1,000 kW"]),
    "billed peak": (
        site({"engine": ENGINE}, electricity=step(500, 1200),
             grid={"demand_charge": {"name": "Facilities", "price": 20, "per": "month", "peak_so_far": 1000}}),
        ["14 engine start: to keep import under the billed peak of 1,000 kW (Facilities)",
         "17 engine stop: it is no longer needed to keep import under the billed peak of 1,000 kW (Facilities)"]),
    "tank": (
        site({"chiller": CHILLER}, {"buy": step(0.1, 0.3)}, cold=step(0, 400), storages={"tank": TANK}),
        ["12 chiller start: to fill tank before the electricity price rises to 0.3 USD/kWh at 14:00",
         "14 chiller stop: the electricity price rises to 0.3 USD/kWh at 14:00, and tank takes over"]),
    "empty tank": (
        site({"chiller": CHILLER}, cold=400, storages={"tank": {**TANK, "initial_soc": 1, "max_charge": 0}},
             grid={"buy": {"by_time": [{"from": "12:00", "to": "15:00", "value": 0.3}, {"value": 0.1}]}}),
        ["15 chiller start: tank runs empty"]),
    "sun": (
        site({"engine": {**ENGINE, **RUNNING}}, False, electricity=300,
             renewables={"pv": {"carrier": "electricity", "power": step(0, 500)}}),
        ["14 engine stop: pv rises to 500 kW, and covers its load", "17 engine start: pv falls to 0 kW"]),
    "heat of an engine": (
        site({"chp": CHP}, {"buy": 0.05}, electricity=500, heat=step(0, 300)),
        ["14 chp start: its heat is needed: demand rises to 300 kW",
         "17 chp stop: its heat has no use: demand falls to 0 kW"]),
    "outage and replacement": (
        site({"new": {**BOILER, **RUNNING, "outages": [WINDOW]}, "old": {**BOILER, "running_cost": 5}}, heat=500),
        ["14 new stop: it has a scheduled outage", "14 old start: it replaces new, which is out of service",
         "17 new start: it is back in service", "17 old stop: new replaces it"]),
    "replacement for the price": (
        site({"chp": CHP, "boiler": {**BOILER, **RUNNING}}, {"buy": step(0.03, 0.24)}, electricity=500, heat=400),
        ["14 chp start: the price rises to 0.24 USD/kWh at 14:00, and it replaces boiler",
         "14 boiler stop: the electricity price rises to 0.24 USD/kWh at 14:00, and chp replaces it",
         "17 chp stop: the price falls to 0.03 USD/kWh at 17:00, and boiler replaces it",
         "17 boiler start: the electricity price falls to 0.03 USD/kWh at 17:00, and it replaces chp"]),
    "must run": (
        site({"engine": {**ENGINE, "must_run": [WINDOW]}}, electricity=500),
        ["14 engine start: the site file says that it must run",
         "17 engine stop: the time in which it must run is over"]),
    "reserve": (
        site({"engine": ENGINE}, carriers={"electricity": {"reserve": {"power": step(0, 200)}}}, electricity=500),
        ["14 engine start: to keep a reserve of 200 kW",
         "17 engine stop: it is no longer needed to keep a reserve of 200 kW"]),
    "minimum run time": (
        site({"engine": {**ENGINE, "min_up": "3h", "initial": {"running": True, "for": "1h", "output": 100}}},
             electricity=500),
        ["14 engine stop: its minimum run time is over"]),
    "minimum off time": (
        site({"engine": {**ENGINE, "min_down": "3h", "initial": {"running": False, "for": "1h"}}},
             {"buy": 0.3}, electricity=500),
        ["14 engine start: its minimum off time is over"]),
    "cheaper from the first step": (
        site({"engine": ENGINE}, {"buy": 0.3}, electricity=500),
        ["12 engine start: its electricity costs 0.128 USD/kWh, less than the price of 0.3 USD/kWh"]),
    "the carrier's own unit": (
        site({"chiller": CHILLER}, carriers={"cold": {"unit": "ton"}}, cold=step(0, "100 ton")),
        ["14 chiller start: cold demand rises to 100 ton, and no other machine runs for it",
         "17 chiller stop: cold demand falls to 0 ton, below its minimum of 28 ton"]),
}


def plan(rhems, path, *options, at="2026-01-14T12:00"):
    result = rhems.run("plan", path, "--at", at, "--work-limit", 0.3, *options)
    assert result.returncode == 0, result.stderr
    return result.stdout


def write(tmp_path, content):
    (tmp_path / "site.yaml").write_text(json.dumps(content))
    return tmp_path / "site.yaml"


@pytest.mark.parametrize("name", CASES)
def test_the_only_cause_is_the_reason(rhems, tmp_path, name):
    content, expected = CASES[name]
    changes = json.loads(plan(rhems, write(tmp_path, content), "--json"))["changes"]

    # Chicago is six hours behind UTC in January.
    told = [f"{(int(c['time'][11:13]) - 6) % 24} {c['machine']} {c['action']}: {c['reason']}" for c in changes]
    assert told == expected


def test_the_text_and_the_page_list_the_changes(rhems, tmp_path):
    text = plan(rhems, write(tmp_path, CASES["price"][0]), "--html", tmp_path / "plan.html")

    assert "01-14 14:00   engine starts   the price rises to 0.24 USD/kWh at 14:00" in text
    assert "the price rises to 0.24 USD/kWh at 14:00" in (tmp_path / "plan.html").read_text()


def test_the_changes_are_those_of_each_machine_in_the_plan(rhems):
    result = json.loads(plan(rhems, ROOT / "config/examples/campus.yaml", "--json", at="2026-03-09T05:00"))

    switches = set()
    for unit, machines in result["units"].items():
        for number, machine in enumerate(machines, 1):
            for t in range(1, len(result["steps"])):
                if machine["on"][t] != machine["on"][t - 1]:
                    action = "start" if machine["on"][t] else "stop"
                    switches.add((result["steps"][t]["start"], unit, number, action))

    listed = [(c["time"], c["unit"], c["number"], c["action"]) for c in result["changes"]]
    assert len(switches) > 5
    assert {change for change in listed if change[0] != result["steps"][0]["start"]} == switches
    assert [change[0] for change in listed] == sorted(change[0] for change in listed)
