"""`rhems report` on records that are written by hand, so that each figure can be worked out."""
import json
import random

import pytest
import yaml
from pytest import approx

from tests.support.browser import dump_page
from tests.support.made_record import Calculated, write_record

CHILLERS = {"count": 2, "produces": {"cooling": [40, 400]}, "consumes": {"electricity": [10, 100]}}
BATTERY = {"carrier": "electricity", "capacity": 100, "max_charge": 50, "max_discharge": 50, "initial_soc": 0.9}
EVENING_PRICE = {"by_time": [{"from": "18:00", "to": "22:00", "value": 0.3}, {"value": 0.1}]}


class Plant:
    """A site with one load of 100 kW, which a test adds to."""

    def __init__(self, rhems, folder):
        self.rhems, self.folder = rhems, folder
        self.grid = {"carrier": "electricity", "buy": 0.1}
        self.site = {
            "version": 1,
            "name": "test",
            "timezone": "UTC",
            "currency": "EUR",
            "horizon": [{"step": "1h", "count": 24}],
            "control": {"period": "5min", "stale_after": "15min", "replan": "2h", "store_margin": 0},
            "carriers": {"electricity": {}},
            "networks": {"grid": self.grid},
            "loads": {"offices": {"carrier": "electricity", "power": 100}},
        }

    def add_chillers(self, **keys):
        self.site["carriers"]["cooling"] = {}
        self.site["loads"]["rooms"] = {"carrier": "cooling", "power": 200}
        self.site["units"] = {"chiller": {**CHILLERS, **keys}}

    def record(self, values_at, start="2026-03-01", end="2026-03-03", events=()):
        write_record(self.folder / "state", start, end, values_at, events)

    def run(self, *options):
        (self.folder / "site.yaml").write_text(yaml.safe_dump(self.site, sort_keys=False))
        return self.rhems.run("report", self.folder / "site.yaml", "--state-dir", self.folder / "state", *options)

    def report(self, *options):
        result = self.run("--json", *options)
        assert result.returncode == 0, result.stderr
        return result.json()


@pytest.fixture
def plant(rhems, tmp_path):
    return Plant(rhems, tmp_path)


def plain(mode="shadow", load=100, grid=None):
    return {f"controller.{mode}": 1, "loads.offices.power": load, "networks.grid.import": grid or load}


def with_chillers(outputs, extra=(0, 0), metered=True, load=100, losses=0):
    """Each chiller's output, and the share by which it consumes more than its curve says."""
    values = plain(load=load)
    values["loads.rooms.power"] = sum(outputs)
    values["networks.grid.import"] += losses
    for number, (output, share) in enumerate(zip(outputs, extra), 1):
        machine = f"machines.chiller {number}" if len(outputs) > 1 else "machines.chiller"
        consumed = output / 4 * (1 + share)
        values[f"{machine}.running"] = output > 0
        values[f"{machine}.output"] = output
        values[f"{machine}.flow.electricity"] = -consumed if metered else Calculated(-output / 4)
        values["networks.grid.import"] += consumed
    return values


def with_idle_battery(values):
    return {**values, "storages.battery.soc": 0, "storages.battery.charge": 0, "storages.battery.discharge": 0}


def with_evening_peak(time):
    return with_idle_battery(plain(load=140 if time.hour == 19 else 100))


def notes(report):
    return " ".join(report["notes"])


def test_the_cost_is_the_bill_and_the_plants_own_costs(plant):
    plant.add_chillers(start_cost=7, running_cost=2, energy_cost=0.01)
    plant.grid.update(co2=0.5, demand_charge={"price": 10, "per": "month"})

    def values_at(time):
        values = with_chillers([200 if time.hour >= 12 else 0, 0])
        return {**values, "machines.chiller 1.starts": (time.hour, time.minute) == (12, 0)}

    plant.record(values_at)
    report = plant.report("--no-backtest")

    # 48 h of 100 kW, and 24 h of 50 kW more.
    costs = {kind: amount for kind, amount in report["costs"].items() if amount}
    assert costs == {"purchases": 600, "demand_charge": 1500, "starts": 14, "running": 48, "energy": 48}
    assert (report["cost"], report["bill"]["total"], report["co2_kg"]) == (2210, 2100, 3000)
    assert report["machines"]["chiller 1"] == approx(
        {"hours": 24, "starts": 2, "output": 4800, "drift": 0, "drift_from": "meter", "off_curve": False}
    )
    assert (report["month"], report["modes"]["shadow"], report["saving"]) == ("2026-03", 48, None)
    assert [(day["date"], day["cost"]) for day in report["days"]] == [("2026-03-01", 355), ("2026-03-02", 355)]


def test_shadow_mode_shows_what_a_battery_would_have_earned(plant):
    plant.grid["buy"] = EVENING_PRICE
    plant.site["storages"] = {"battery": {**BATTERY, "charge_efficiency": 1, "discharge_efficiency": 1}}
    plant.record(lambda time: with_idle_battery(plain()))
    report = plant.report()

    # It begins empty, as the record says. Each day it moves 100 kWh from a price of 0.1 to one of 0.3.
    assert report["saving_kind"] == "predicted" and report["with_rules"] is None
    assert report["saving"] == approx(40, abs=2)
    assert 0.8 * report["saving"] < report["with_rhems"]["weak_plant_saving"] < report["saving"]
    assert report["with_rhems"]["cost"] == approx(report["cost"] - report["saving"], abs=0.02)
    assert sum(day["saving"] for day in report["days"]) == approx(report["saving"], abs=0.05)


@pytest.mark.parametrize("metered", [True, False])
def test_neither_a_fouled_chiller_nor_losses_pass_for_a_saving(plant, metered):
    plant.add_chillers(count=1)
    plant.record(lambda time: with_chillers([100 + 10 * time.hour], extra=[0.2], metered=metered, losses=8))
    report = plant.report()

    # 8 kW, and a fifth of 53.75 kW, are missing from the model. rhems could have changed neither.
    assert report["model"]["error"] == approx(18.75 / 172.5, abs=0.001)
    assert report["saving"] == approx(0, abs=0.002 * report["cost"])


def test_a_fuel_use_that_the_site_file_lacks_is_no_saving(plant):
    plant.site["carriers"]["gas"] = {}
    plant.site["networks"]["main"] = {"carrier": "gas", "buy": 0.05}
    plant.record(lambda time: {**plain(), "networks.main.import": 40})
    report = plant.report()

    assert report["model"]["networks"]["main"] == {"actual": 96, "modelled": 0, "modelled_with_drift": 0}
    assert report["saving"] == approx(0, abs=0.01)


def test_a_metered_drift_is_named_and_priced(plant):
    plant.add_chillers()
    plant.record(lambda time: with_chillers([200, 200], extra=[0.02, 0.2]))
    report = plant.report("--no-backtest")

    assert [machine["off_curve"] for machine in report["machines"].values()] == [False, True]
    assert "chiller 2 used 20 % more electricity than its curve says, which cost 48 EUR." in notes(report)
    assert report["model"]["error_with_drift"] == approx(0, abs=1e-5)


@pytest.mark.parametrize("together", [False, True])
def test_without_its_own_meter_a_machine_is_named_only_if_the_balance_tells_it_apart(plant, together):
    plant.add_chillers()
    chance = random.Random(18)

    def values_at(time):
        first = chance.choice([0, 150, 380])
        second = first if together else chance.choice([0, 150, 380])
        load = chance.uniform(80, 200)
        losses = 0.03 * load + chance.gauss(0, 1)
        return with_chillers([first, second], extra=[0, 0.15], metered=False, load=load, losses=losses)

    plant.record(values_at, end="2026-03-08")
    machines = plant.report("--no-backtest")["machines"]

    drifts = [machine["drift"] for machine in machines.values()]
    assert drifts == ([None, None] if together else approx([0, 0.15], abs=0.01))
    assert machines["chiller 2"]["off_curve"] != together


def test_a_load_that_comes_from_the_balance_is_no_check_of_the_model(plant):
    plant.add_chillers(count=1)
    plant.record(lambda time: {**with_chillers([200], metered=False), "loads.offices.power": Calculated(100)})
    report = plant.report()

    assert report["model"]["error"] is None
    assert "No bill can be checked" in notes(report)


def test_in_control_the_saving_is_over_the_rules(plant):
    plant.grid["buy"] = EVENING_PRICE
    plant.add_chillers(count=1)
    plant.site["carriers"]["gas"] = {}
    plant.site["networks"]["main"] = {"carrier": "gas", "buy": 0.2}
    plant.site["units"]["absorber"] = {"produces": {"cooling": [40, 400]}, "consumes": {"gas": [40, 400]}}

    # The record shows a poor choice: cooling from gas, at 40 an hour. The chiller takes 5, or 15 in the evening.
    values = {**plain("normal"), "loads.rooms.power": 200, "networks.main.import": 200}
    values["machines.chiller.running"] = 0
    plant.record(lambda time: {**values, "machines.absorber.running": 1, "machines.absorber.output": 200})
    report = plant.report()

    assert report["saving_kind"] == "achieved" and report["with_rhems"] is None
    assert report["saving"] == approx(2 * (20 * 5 + 4 * 15) - 48 * 40, rel=0.02)
    assert "more than its simple rules" in " ".join(report["findings"])
    assert "The backtest runs chiller" in notes(report)


@pytest.mark.parametrize("earlier_peak", ["none", "recorded", "stated"])
def test_a_peak_from_earlier_in_the_month_cannot_be_saved(plant, earlier_peak):
    stated_kw = 200 if earlier_peak == "stated" else 0
    plant.grid["demand_charge"] = {"price": 10, "per": "month", "interval": "15min", "peak_so_far": stated_kw}
    plant.site["storages"] = {"battery": {**BATTERY, "charge_efficiency": 1, "discharge_efficiency": 1}}

    def values_at(time):
        if time.day == 9:
            return with_idle_battery(plain(load=200 if earlier_peak == "recorded" else 100))
        return {**with_evening_peak(time), "storages.battery.soc": 1}

    plant.record(values_at, "2026-03-09", "2026-03-11")
    report = plant.report("--from", "2026-03-10", "--to", "2026-03-11")
    saving = report["saving"]
    assert ("had already set a peak of 200 kW" in notes(report)) == (earlier_peak == "stated")

    # The battery can take at most 40 kW off the evening's peak.
    assert 100 < saving <= 400 if earlier_peak == "none" else abs(saving) < 5


def test_a_machine_that_had_a_fault_is_not_run_in_the_backtest(plant):
    plant.add_chillers(count=1)
    plant.site["units"]["spare"] = {"produces": {"cooling": [40, 400]}, "consumes": {"electricity": [5, 50]}}
    events = [("2026-02-20", "alarm", "fault", "spare"), ("2026-03-02", "cleared", "fault", "spare")]
    plant.record(lambda time: {**with_chillers([200]), "machines.spare.running": 0}, events=events)

    assert plant.report()["with_rhems"]["units"]["spare"]["hours"] == approx(24, abs=2.5)


def test_a_machine_that_was_added_later_is_not_run_before(plant):
    plant.add_chillers(count=1)
    plant.site["units"]["new"] = {"produces": {"cooling": [40, 400]}, "consumes": {"electricity": [5, 50]}}
    plant.record(lambda time: {**with_chillers([200]), **({"machines.new.running": 0} if time.day == 2 else {})})

    assert plant.report()["with_rhems"]["units"]["new"]["hours"] == approx(24, abs=2.5)


def test_days_with_other_assets_than_the_site_files_have_no_saving(plant):
    plant.site["storages"] = {"battery": BATTERY}
    days = {1: plain(), 2: {**with_idle_battery(plain()), "machines.old.running": 1}, 3: with_idle_battery(plain())}
    plant.record(lambda time: days[time.day], end="2026-03-04")
    report = plant.report()

    assert [day["saving_kind"] for day in report["days"]] == [None, None, "predicted"]
    assert "The record has old, but the site file does not" in notes(report)


def test_in_shadow_mode_the_meters_tell_the_mode_of_a_machine(plant):
    plant.site["carriers"].update(heat={}, cooling={})
    plant.site["loads"].update({name: {"carrier": name, "power": 100} for name in ("heat", "cooling")})
    modes = {
        "heating": {"produces": {"heat": [40, 400]}, "consumes": {"electricity": [10, 100]}},
        "cooling": {"produces": {"cooling": [40, 400]}, "consumes": {"electricity": [20, 200]}},
    }
    plant.site["units"] = {"pump": {"modes": modes}}

    def values_at(time):
        heats = time.hour < 12
        machine = {"machines.pump.running": 1, "machines.pump.output": 200, "machines.pump.mode": 0}
        loads = {"loads.heat.power": 200 * heats, "loads.cooling.power": 200 * (not heats)}
        return {**plain(grid=150 if heats else 200), **machine, **loads}

    plant.record(values_at)
    assert plant.report("--no-backtest")["model"]["error"] == approx(0, abs=1e-6)


def test_a_missing_file_stops_the_report_only_if_it_has_prices(plant):
    plant.site["data"] = [{"file": "gone.csv"}]
    plant.site["loads"]["offices"]["power"] = {"column": "expected"}
    plant.record(lambda time: {**plain(), "columns.spot": 250})
    report = plant.report()
    assert (report["cost"], report["saving"]) == approx((480, 0), abs=0.01)

    # Only the file's header could say that the stored prices are per MWh.
    plant.grid["buy"] = {"column": "spot"}
    result = plant.run()
    assert result.returncode == 2 and "gone.csv" in result.stderr


def test_only_days_of_one_mode_without_an_island_are_compared(plant):
    modes = {1: "shadow", 3: "normal", 4: "normal", 5: "manual"}
    events = [("2026-03-04T10:00", "alarm", "island", "grid"), ("2026-03-04T11:00", "cleared", "island", "grid")]

    def values_at(time):
        return plain(modes.get(time.day, "shadow" if time.hour < 12 else "normal"))

    plant.record(values_at, end="2026-03-06", events=events)
    report = plant.report()

    assert [day["saving_kind"] for day in report["days"]] == ["predicted", None, "achieved", None, None]
    assert (report["with_rhems"]["hours"], report["with_rules"]["hours"]) == (24, 24)
    assert "No saving is given for 3 days." in notes(report)


def test_a_gap_counts_on_neither_side(plant):
    plant.record(lambda time: None if time.day == 1 and 6 <= time.hour < 12 else plain())
    report = plant.report()

    assert (report["cost"], report["saving"]) == approx((420, 0), abs=0.01)
    assert "The import of grid is missing for 6 hours" in notes(report)


def test_stored_prices_stand_in_for_a_file_that_has_moved_on(plant):
    (plant.folder / "prices.csv").write_text("time,spot\n2026-04-01T00:00Z,9\n2026-04-01T01:00Z,9\n")
    plant.site["data"] = [{"file": "prices.csv"}]
    plant.grid["buy"] = {"column": "spot"}
    plant.record(lambda time: {**plain(), "columns.spot": 0.25})
    report = plant.report()

    assert (report["cost"], report["saving"]) == approx((1200, 0), abs=0.01)


def test_alarms_forecast_errors_and_modes_are_counted(plant):
    events = [
        ("2026-02-28T12:00", "alarm", "broker", "mqtt"),
        ("2026-03-01T02:00", "cleared", "broker", "mqtt"),
        ("2026-03-01T05:00", "alarm", "device", "plc"),
        ("2026-03-01T08:00", "event", "started", ""),
        ("2026-03-02T23:00", "alarm", "device", "plc"),
    ]
    forecasts = {"loads.offices.hour_ahead": 98, "loads.offices.day_ahead": 110}
    plant.record(lambda time: {**plain("normal" if time.hour < 18 else "fallback"), **forecasts}, events=events)
    report = plant.report("--no-backtest")

    assert [(alarm["code"], alarm["count"], alarm["hours"]) for alarm in report["alarms"]] == [
        ("device", 2, 4),
        ("broker", 1, 2),
    ]
    assert report["forecast_errors"]["loads"]["offices"] == {"hour_ahead": 0.02, "day_ahead": 0.1}
    assert (report["modes"]["normal"], report["modes"]["fallback"]) == (36, 12)


def test_a_billing_month_begins_on_its_first_day(plant):
    plant.grid["first_day"] = 15
    plant.record(lambda time: plain(), "2026-03-13", "2026-03-18")

    assert plant.report("--month", "2026-02", "--no-backtest")["cost"] == 2 * 240
    assert plant.report("--no-backtest")["month"] == "2026-03"


def test_the_nightly_run_also_finishes_the_month_before(plant):
    def saved(month):
        return json.loads((plant.folder / f"state/reports/{month}.json").read_text())

    plant.record(lambda time: plain(), "2026-02-27", "2026-02-28")
    assert plant.run("--save").returncode == 0 and saved("2026-02")["cost"] == 240

    plant.record(lambda time: plain(), "2026-02-27", "2026-03-01T01:00")
    assert plant.run("--save").returncode == 0
    assert (saved("2026-02")["cost"], saved("2026-03")["cost"]) == (480, 10)
    assert "2026-02" not in plant.run("--save").stderr


def test_the_page_has_the_same_figures_and_names_stay_text(plant, processes):
    plant.site["name"] = "<script>document.title='x'</script>"
    plant.site["mqtt"] = {"url": "mqtt://127.0.0.1:1", "prefix": "rhems/test"}
    plant.record(lambda time: plain(load=10_000))
    text = plant.run("--html", plant.folder / "page.html").stdout
    page = dump_page(processes, plant.folder / "page.html")

    assert "The bills came to 48,000 EUR." in text and "The bills came to 48,000 EUR." in page
    assert "<script>" not in page and "&lt;script&gt;" in page
    assert page.count("<svg") == 2 and "nan" not in page.lower().replace("mainten", "")


@pytest.mark.parametrize(
    "options, status, message",
    [
        (["--month", "March"], 2, "--month must be like 2026-03"),
        (["--from", "2026-03-02", "--to", "2026-03-01"], 2, "--to must be after --from"),
        (["--from", "2026-03-01", "--save"], 2, "neither --month nor --save"),
        (["--month", "2026-05"], 1, "the record runs from 2026-03-01 00:00 to 2026-03-03 00:00"),
    ],
)
def test_a_wrong_span_is_explained(plant, options, status, message):
    plant.record(lambda time: plain())
    result = plant.run(*options)

    assert result.returncode == status and message in result.stderr


def test_a_folder_without_a_record_is_explained(plant):
    result = plant.run()

    assert result.returncode == 1 and "nothing is recorded" in result.stderr
