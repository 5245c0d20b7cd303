"""`rhems plan` on plant that sets its own output, has limits by level or forms an island. Answers are by hand."""
import json

import pytest
from pytest import approx

BOILER = {"self_regulating": True, "produces": {"heat": [40, 100]}, "consumes": {"gas": [60, 120]}}
EXCHANGER = {"passive": True, "produces": {"heat": [0, 100]}, "consumes": {"gas": [0, 50]}}
TANK = {"carrier": "heat", "capacity": 200, "max_charge": 100, "max_discharge": 100, "end_value": 0}
ALWAYS = {"must_run": [{}]}


@pytest.fixture
def plan(rhems, tmp_path):
    def run(load, units, tank=None, steps=4):
        site = {
            "version": 1,
            "name": "test",
            "horizon": [{"step": "1h", "count": steps}],
            "devices": {"plc": {"modbus": "tcp://192.0.2.1", "unit_id": 1}},
            "carriers": {"heat": {}, "gas": {}},
            "networks": {"gas": {"carrier": "gas", "buy": 0.05}},
            "loads": {"site": {"carrier": "heat", "power": load}},
            "units": units,
            "storages": {"tank": {**TANK, **tank}} if tank else {},
        }
        (tmp_path / "site.yaml").write_text(json.dumps(site))
        options = ["--at", "2026-03-02T00:00:00Z", "--gap", 0, "--work-limit", 1, "--json"]
        result = rhems.run("plan", tmp_path / "site.yaml", *options)
        assert (result.returncode, result.stderr) == (0, "")
        assert result.json()["gave_way"] == []
        return result.json()

    return run


def flow(result, unit, carrier="heat", machine=0):
    return result["units"][unit][machine]["flow"][carrier]


def test_machines_of_different_size_run_at_the_same_share(plan):
    large = {**BOILER, "produces": {"heat": [80, 200]}, "consumes": {"gas": [80, 200]}}
    result = plan(300, {"small": {**BOILER, **ALWAYS, "count": 2}, "large": large})

    assert flow(result, "small", machine=0) == flow(result, "small", machine=1) == approx([75] * 4)
    assert flow(result, "large") == approx([150] * 4)


def test_below_its_minimum_load_a_machine_cycles(plan):
    result = plan(10, {"boiler": BOILER})

    assert flow(result, "boiler", "gas") == approx([-15] * 4)


def test_a_running_machine_fills_a_passive_tank_and_then_follows_the_load(plan):
    result = plan(20, {"boiler": {**BOILER, **ALWAYS}}, {"passive": True, "initial_soc": 0})

    assert flow(result, "boiler") == approx([100, 100, 60, 20])


@pytest.mark.parametrize("limit", [{"max_charge": 30}, {"charge_limit": [{"soc": 0, "power": 30}]}])
def test_a_tank_that_charges_as_fast_as_it_can_throttles_the_machine(plan, limit):
    result = plan(20, {"boiler": {**BOILER, **ALWAYS}}, {"passive": True, "initial_soc": 0, **limit})

    assert flow(result, "boiler") == approx([50] * 4)


def test_a_demand_limit_lets_the_plan_choose_down_to_the_minimum_load(plan):
    io = [{"device": "plc", "limit": {"holding": 0, "type": "u16"}}]
    result = plan(20, {"boiler": {**BOILER, **ALWAYS, "io": io}}, {"passive": True, "initial_soc": 0})

    assert flow(result, "boiler") == approx([40] * 4)


def test_a_passive_converter_supplies_only_what_machines_and_tank_leave(plan):
    units = {"boiler": {**BOILER, **ALWAYS}, "exchanger": EXCHANGER}
    result = plan(140, units, {"passive": True, "initial_soc": 0.5})

    assert flow(result, "boiler") == approx([100] * 4)
    assert flow(result, "exchanger") == approx([0, 0, 20, 40])


def test_a_step_keeps_the_limit_at_the_level_where_it_ends(plan):
    # Above half, the limit is 100 kW. It falls to 20 kW at a tenth, and is level below that.
    limit = [{"soc": 0.1, "power": 20}, {"soc": 0.5, "power": 100}]
    tank = {"initial_soc": 0.7, "discharge_limit": limit}
    units = {"boiler": {**EXCHANGER, "passive": False}}

    assert plan(100, units, tank, steps=2)["storages"]["tank"]["power"] == approx([70, 35])
    assert plan(100, units, tank, steps=4)["storages"]["tank"]["soc"][-1] == approx(0, abs=1e-6)


@pytest.mark.parametrize("storage_forms, expected_kw", [(False, 40), (True, 0)])
def test_a_forming_machine_runs_unless_a_storage_forms_the_island(plan, storage_forms, expected_kw):
    genset = {**BOILER, "self_regulating": False, "forms_grid": True}
    result = plan(45, {"genset": genset}, {"initial_soc": 1, "forms_grid": storage_forms})

    assert flow(result, "genset") == approx([expected_kw] * 4)
