"""The backtest's bound and `perfect`: on plants whose optimum is known, and on seeded random plants and spans."""
import json
import os
import random
from datetime import datetime, timedelta

import pytest

from tests.milp.random_sites import AT, random_regulated_site, random_site, some, tariff

SEEDS = int(os.environ.get("SEEDS", 5))
DATA_MINUTES = 9 * 60


def draw_tariff(rng, network):
    """Prices and metering that do not follow the hours of the data."""
    network["buy"]["by_time"].insert(0, {"from": "21:10", "to": "21:50", "value": rng.choice([0.03, 0.4])})
    monthly = {
        "price": rng.choice([0.3, 2]),
        "per": "month",
        "interval": rng.choice(["5min", "15min", "30min", "1h"]),
        **some(rng, 0.4, floor=120, ratchet={"share": 0.8, "months": 11, "peaks": {"2026-01": 200}}),
    }
    evening = {"price": 0.4, "from": "22:20", "to": "01:40"}
    network.update(some(rng, 0.6, demand_charge=[monthly, evening]))

    if rng.random() < 0.6:
        network.update(tariff(rng))
        event = {"from": "22:35", "to": "00:50"}
        network.update(some(rng, 0.5, coincident_peak={"price": 2, "duration": "20h", **event}))
        network.update(some(rng, 0.5, demand_response={"price": 0.3, "baseline": rng.randint(50, 300), **event}))


def draw_case(seed):
    rng = random.Random(f"backtest {seed}")
    site, data = random_regulated_site(seed) if seed % 3 == 2 else random_site(seed)
    site["units"] = dict(list(site["units"].items())[:2])
    site["horizon"] = [{"step": "30min", "count": 2}, {"step": "1h", "count": 1}]
    site["control"] = {"solve_time": "100ms"}
    if "grid" in site["networks"]:
        draw_tariff(rng, site["networks"]["grid"])

    # With few machines or none, the relaxation is nearly exact, so a bound that is too high shows.
    if seed % 3 == 0:
        site["units"] = {"boiler": {"produces": {"heat": [0, 500]}, "consumes": {"gas": [0, 550]}}}
    if rng.random() < 0.5:
        surge = [{"from": "22:37", "to": "23:05", "value": 90}, {"value": 0}]
        site["loads"]["power"]["power"] = {"column": "power", "by_time": surge}

    first_minute = rng.choice([0, 0, 7, 50, 125])
    last_minute = rng.choice([DATA_MINUTES, rng.randint(first_minute + 20, DATA_MINUTES)])
    began = datetime.fromisoformat(AT)
    span = [(began + timedelta(minutes=minute)).isoformat() for minute in (first_minute, last_minute)]
    return site, data, span


def has_unaudited_duties(site):
    assets = [*site["units"].values(), *site["storages"].values()]
    return any(key in asset for asset in assets for key in ("must_run", "revisions", "targets", "periodic"))


def kept_limits(report, strategy):
    excess = report["over_co2_cap_kg"][strategy] + sum(kwh[strategy] for kwh in report["over_quota_kwh"].values())
    return not report["violation_list"][strategy] and excess + report["spilled_kwh"][strategy] <= 0.01


@pytest.mark.parametrize("seed", range(SEEDS))
def test_nothing_beats_the_bound_and_no_fair_run_beats_perfect(rhems, tmp_path, seed):
    site, data, (first, last) = draw_case(seed)
    (tmp_path / "site.yaml").write_text(json.dumps(site))
    (tmp_path / "data.csv").write_text(data)

    options = ["--from", first, "--to", last, "--replan", "30min", "--json"]
    report = rhems.run("backtest", tmp_path / "site.yaml", *options, timeout_s=120).json()
    cost = report["cost"]
    assert report["bound"] <= cost["perfect"] + 0.002
    assert cost["perfect"] <= report["optimiser_cost"]

    for strategy in ("rhems", "rules"):
        if kept_limits(report, strategy):
            assert report["bound"] <= cost[strategy] + 0.002
        if kept_limits(report, strategy) and not has_unaudited_duties(site):
            assert cost["perfect"] <= cost[strategy] + 0.002
        if cost[strategy] < cost["perfect"] - 0.002:
            assert any(f"'{strategy}' costs less than" in warning for warning in report["warnings"])


def plain_site(network=None, load=1000, **sections):
    return {
        "version": 1,
        "name": "yardsticks",
        "horizon": [{"step": "1h", "count": 1}, {"step": "12h", "count": 2}],
        "carriers": {"power": {}},
        "networks": {"grid": {"carrier": "power", "buy": 0.1, **(network or {})}},
        "loads": {"site": {"carrier": "power", "power": load, "unserved_cost": 1000}},
        **sections,
    }


def battery(**keys):
    ratings = {"capacity": 2000, "max_charge": 500, "max_discharge": 500, "initial_soc": 0}
    return {"battery": {"carrier": "power", **ratings, **keys}}


def during(first, last, value, otherwise):
    return {"by_time": [{"from": first, "to": last, "value": value}, {"value": otherwise}]}


@pytest.fixture
def backtest(rhems, tmp_path):
    def run(site, first, last, period="15min", replan="1d"):
        (tmp_path / "site.yaml").write_text(json.dumps(site))
        options = ["--from", first, "--to", last, "--period", period, "--replan", replan, "--json"]
        return rhems.run("backtest", tmp_path / "site.yaml", *options, timeout_s=120).json()

    return run


def assert_optimum(report, cost, tolerance=0.01):
    assert report["optimiser_cost"] == pytest.approx(cost, abs=tolerance)
    assert report["cost"]["perfect"] == pytest.approx(cost, abs=tolerance)
    assert cost - tolerance <= report["bound"] <= cost + 0.001


@pytest.mark.parametrize("last_day, tolerance", [("2026-05-21", 0.01), ("2026-07-30", 2)])
def test_a_battery_that_fills_for_days_is_full_when_the_peak_comes(backtest, last_day, tolerance):
    """It needs 100 h to fill, which is far longer than a window. The longer span is solved in several blocks."""
    charge = {"price": 20, "peak_so_far": 1100}
    load = during("2026-05-16T00:00", "2026-05-16T04:00", 1700, 1000)
    site = plain_site({"demand_charge": charge}, load, storages=battery(max_charge=20, wear_cost=0.01))
    report = backtest(site, "2026-05-01", last_day)

    hours = (datetime.fromisoformat(last_day) - datetime(2026, 5, 1)).days * 24
    assert_optimum(report, 0.1 * (1000 * hours + 4 * 700) + 20 * 100 + 0.01 * 2000, tolerance)
    assert report["peak_kw"]["grid"]["perfect"] == pytest.approx(1200, abs=0.1)


def test_a_price_that_changes_within_an_hour_is_not_blended(backtest):
    site = plain_site({"buy": during("10:10", "10:22", 0.5, 0.1)}, storages=battery(wear_cost=0.01))
    report = backtest(site, "2026-05-01T09:00", "2026-05-01T12:00")

    idle = 1000 * (3 * 0.1 + 0.2 * 0.4)
    assert_optimum(report, idle - 500 * 0.2 * (0.4 - 0.01))


def test_an_interval_that_the_span_cuts_short_is_billed_as_a_meter_would(backtest):
    site = plain_site({"demand_charge": {"price": 10, "interval": "1h"}})
    report = backtest(site, "2026-05-01T09:40", "2026-05-01T10:30", period="1min")

    assert_optimum(report, 0.1 * 1000 * 50 / 60 + 10 * 500)
    assert report["cost"]["rules"] == pytest.approx(report["bound"], abs=0.01)


def test_floors_and_ratchets_are_counted_alike_by_all(backtest):
    charge = {"price": 10, "per": "month", "floor": 300, "ratchet": {"share": 0.8, "months": 11}}
    site = plain_site({"demand_charge": charge}, during("2026-05-31T23:00", "2026-06-01T00:00", 1000, 100))
    report = backtest(site, "2026-05-31T22:00", "2026-06-01T02:00")

    assert_optimum(report, 0.1 * 1300 + 10 * 1000 + 10 * 800)
    for kind in ("demand_floor", "demand_charge"):
        assert report["costs"][kind]["perfect"] == pytest.approx(report["costs"][kind]["rules"], abs=0.01)


@pytest.mark.parametrize("last_day, minimum", [("2026-06-03", 100), ("2026-06-03", 30000), ("2026-08-20", 9500)])
def test_a_plant_with_no_choice_costs_the_same_by_every_yardstick(backtest, last_day, minimum):
    """The falling tiers and the response are not convex. The spans begin and end within a billing month."""
    event = {"from": "2026-06-01T16:20", "to": "2026-06-01T19:00"}
    falling = [{"up_to": 2000, "price": 0.09}, {"up_to": 9000, "price": 0.05}, {"price": 0.01}]
    network = {
        "energy_charge": {"tiers": falling},
        "demand_charge": {"per": "month", "tiers": [{"up_to": 60, "price": 9}, {"price": 4}], "floor": 30},
        "fixed_charge": 310,
        "minimum_charge": minimum,
        "coincident_peak": {"price": 7, "windows": [event]},
        "demand_response": {"price": 2, "baseline": 130, "windows": [event]},
    }
    negligible = battery(capacity=1, max_charge=0.001, max_discharge=0.001, wear_cost=0.01)
    report = backtest(plain_site(network, 100, storages=negligible), "2026-05-29", last_day)

    assert_optimum(report, report["cost"]["rules"], tolerance=1)
    assert report["costs"]["demand_response"]["perfect"] == pytest.approx(-2 * 30 * 160 / 60, abs=0.01)


def engine_site(network, gas=None, **keys):
    engine = {"produces": {"power": [500, 1000]}, "consumes": {"gas": [1000, 2000]}, **keys}
    site = plain_site(network, units={"engine": engine})
    site["carriers"]["gas"] = {}
    site["networks"]["gas"] = {"carrier": "gas", "buy": 0.04, **(gas or {})}
    return site


def test_a_quota_is_kept_for_the_days_on_which_it_is_worth_most(backtest):
    quota = {"quota": {"energy": 20 * 2000, "per": "month"}}
    site = engine_site({"buy": during("2026-05-09T00:00", "2026-05-10T00:00", 0.3, 0.1)}, quota)
    report = backtest(site, "2026-05-01", "2026-05-11")

    assert_optimum(report, 1000 * (216 * 0.1 + 4 * 0.3 + 20 * 0.08))
    assert any("lasts beyond the span" in warning for warning in report["warnings"])


def test_perfect_makes_no_start_that_gains_nothing(backtest):
    site = engine_site({"buy": during("12:00", "13:00", 0.3, 0.08)}, count=2)
    report = backtest(site, "2026-05-01", "2026-05-04")

    assert_optimum(report, 1000 * 72 * 0.08)
    assert report["starts"]["engine"]["perfect"] == 1


def test_a_run_that_beats_the_optimiser_stands_as_perfect_and_the_report_says_so(backtest):
    """The optimiser unloads the engine for a whole step before its outage. The rules run it for longer."""
    running = {"running": True, "output": 1000}
    site = engine_site({"buy": 0.3}, initial=running, ramp_stop=500, outages=[{"from": "01:00", "to": "05:00"}])
    report = backtest(site, "2026-05-01T00:00", "2026-05-01T02:00", period="1min", replan="1h")

    assert report["bound"] <= report["cost"]["perfect"] < report["optimiser_cost"]
    assert report["cost"]["perfect"] == report["cost"][report["perfect_from"]]
    assert any("stands as perfect" in warning for warning in report["warnings"])


def test_a_run_that_passes_a_limit_does_not_stand_as_perfect(backtest):
    report = backtest(plain_site({"max_import": 900}), "2026-05-01T00:00", "2026-05-01T02:00", period="1min")

    assert_optimum(report, 2 * (900 * 0.1 + 100 * 1000))
    assert report["cost"]["rhems"] < report["bound"]
    assert report["saving"]["share"] is None
    assert any("'rhems' costs less than the bound. It violated" in warning for warning in report["warnings"])


def system_peak_site(**load):
    """A kWh in the system's peak costs 50, which is more than the default penalty for not serving it."""
    site = plain_site({"coincident_peak": {"price": 50, "from": "2026-05-01T01:00", "to": "2026-05-01T02:00"}})
    site["loads"]["site"] = {"carrier": "power", "power": 100, **load}
    return site


def test_the_bound_drops_no_firm_load_to_save_a_charge(backtest):
    report = backtest(system_peak_site(), "2026-05-01T00:00", "2026-05-01T03:00")
    assert_optimum(report, 100 * (3 * 0.1 + 50))


def test_the_bound_has_no_premium_on_a_firm_load_that_cannot_be_served(backtest):
    site = system_peak_site()
    site["networks"]["grid"]["max_import"] = during("02:00", "03:00", 0, 500)
    report = backtest(site, "2026-05-01T00:00", "2026-05-01T03:00")

    assert report["cost"]["perfect"] == pytest.approx(100 * (2 * 0.1 + 50 + 10), abs=0.01)
    assert report["bound"] == pytest.approx(100 * (0.1 + 10 + 10), abs=0.01)


def test_a_run_that_gains_by_leaving_a_firm_load_unserved_does_not_stand_as_perfect(backtest):
    site = system_peak_site(carrier="heat")
    site["carriers"]["heat"] = {}
    site["units"] = {"heater": {"produces": {"heat": [50, 200]}, "consumes": {"power": [50, 200]}}}
    site["simulation"] = {"start_delay": "4min", "inertia": "1s"}
    report = backtest(site, "2026-05-01T01:00", "2026-05-01T02:00", period="30s")

    assert report["cost"]["rules"] < report["bound"] <= report["cost"]["perfect"]
    assert any("'rules' costs less than the bound. It left load" in warning for warning in report["warnings"])


def test_a_load_that_only_hindsight_can_drop_is_named(backtest):
    report = backtest(system_peak_site(unserved_cost=2), "2026-05-01T00:00", "2026-05-01T03:00")

    assert_optimum(report, 100 * (2 * 0.1 + 2))
    assert any("may drop the load 'site'" in warning for warning in report["warnings"])


def test_every_peak_is_the_mean_of_a_quarter_hour(backtest):
    report = backtest(plain_site(load=during("00:20", "00:25", 1600, 1000)), "2026-05-01T00:00", "2026-05-01T01:00")
    assert list(report["peak_kw"]["grid"].values()) == pytest.approx([1200] * 3, abs=0.1)

    report = backtest(plain_site(), "2026-05-01T00:00", "2026-05-01T00:06", period="1min")
    assert list(report["peak_kw"]["grid"].values()) == pytest.approx([400] * 3, abs=0.1)


@pytest.mark.parametrize(
    "charge, expected",
    [
        ({"per": "day"}, []),
        ({"per": "month"}, ["part of a billing period"]),
        ({"per": "day", "peak_so_far": 900}, ["begins with a stated peak"]),
        ({"ratchet": {"share": 0.8, "months": 11}}, ["part of a billing period", "has no 'peaks'"]),
        ({"ratchet": {"share": 0.8, "months": 11, "peaks": {"2026-04": 1}}}, ["part of a billing period"]),
    ],
)
def test_what_flatters_a_saving_of_demand_charges_is_named(backtest, charge, expected):
    report = backtest(plain_site({"demand_charge": {"price": 1, **charge}}), "2026-05-01", "2026-05-02")
    warnings = [warning for warning in report["warnings"] if "grid" in warning]

    assert len(warnings) == len(expected)
    assert all(words in warning for words, warning in zip(expected, warnings))


def test_what_a_rate_leaves_out_is_named(backtest, tmp_path):
    rate = {"energyratestructure": [[{"rate": 0.1}]], "demandreactivepowercharge": 0.5}
    (tmp_path / "rate.json").write_text(json.dumps(rate))
    site = plain_site(networks={"grid": {"carrier": "power", "tariff": "rate.json"}})

    report = backtest(site, "2026-05-01T00:00", "2026-05-01T01:00")
    assert any("demandreactivepowercharge is not applied" in warning for warning in report["warnings"])
