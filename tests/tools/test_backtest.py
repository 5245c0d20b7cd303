"""`rhems backtest` on a small plant whose savings can be worked out."""
import math
import re
from datetime import datetime, timedelta

import pytest

from tests.support.browser import dump_page
from tests.support.rhems import ROOT

MARKUP = "<img src=x>"
CO2_KG_PER_KWH = 0.5
SITE = f"""version: 1
name: lab
currency: EUR
horizon: [{{step: 1h, count: 12}}]
data: [data.csv]
carriers: {{power: {{}}}}
networks:
  grid: {{carrier: power, buy: price, co2: {CO2_KG_PER_KWH}, demand_charge: {{price: 10, peak_so_far: 900}}}}
loads: {{site: {{carrier: power, power: load}}}}
storages:
  "{MARKUP}": {{carrier: power, capacity: 600, max_charge: 300, max_discharge: 300, initial_soc: 0.5}}
"""


def usual_load(hour):
    return 500 + 100 * math.sin(hour * math.pi / 12) + 7 * math.sin(hour * hour)


def price(hour):
    return 0.1 if hour % 12 < 6 else 0.3


def cost_with_idle_battery(hours):
    return sum(usual_load(hour) * price(hour) for hour in hours)


@pytest.fixture
def backtest(rhems, tmp_path):
    def run(*options, load=usual_load, first_day="2026-03-11", to="2026-03-12", period="1min"):
        first = datetime(2026, 3, 1)
        rows = ["time,load,price"]
        for hour in range(24 * 20):
            rows.append(f"{first + timedelta(hours=hour):%FT%TZ},{load(hour) or ''},{price(hour)}")
        (tmp_path / "data.csv").write_text("\n".join(rows))
        (tmp_path / "site.yaml").write_text(SITE)

        span = ["--from", first_day, "--to", to, "--period", period]
        return rhems.run("backtest", tmp_path / "site.yaml", *span, *options, timeout_s=120)

    return run


def test_hindsight_is_the_known_optimum_and_rhems_comes_near(backtest):
    report = backtest("--json").json()
    idle = cost_with_idle_battery(range(240, 264))
    # Two cycles of 600 kWh, of which the first 300 are there at the start and valued at the cheap price.
    assert report["cost"]["perfect"] == pytest.approx(idle - 2 * 600 * 0.2, abs=0.01)
    assert report["cost"]["perfect"] < report["cost"]["rhems"] < report["cost"]["perfect"] + 10
    assert report["cost"]["rhems"] < report["cost"]["rules"] < idle - 100

    load_kwh = sum(usual_load(hour) for hour in range(240, 264))
    for name in ("rhems", "rules", "perfect"):
        assert sum(kind[name] for kind in report["costs"].values()) == pytest.approx(report["cost"][name], abs=0.01)
        assert abs(report["co2_kg"][name] / CO2_KG_PER_KWH - load_kwh) <= 300.1  # what the battery can add or take
        assert report["peak_kw"]["grid"][name] <= 900
    assert report["violations"] == 0
    assert report["gaps"] == []


def test_it_repeats_exactly_and_a_changed_future_changes_nothing(backtest):
    first = backtest("--json").stdout
    assert backtest("--json", load=lambda hour: usual_load(hour) * (1 if hour < 264 else 5)).stdout == first
    assert backtest("--json", load=lambda hour: usual_load(hour) * (1 if hour < 263 else 1.1)).stdout != first


def test_a_long_span_is_planned_in_pieces_that_join(backtest):
    report = backtest("--json", "--replan", "6h", first_day="2026-03-01", period="15min", to="2026-03-17").json()
    idle = cost_with_idle_battery(range(16 * 24))

    assert report["plans"]["perfect"] == 2
    assert report["cost"]["perfect"] == pytest.approx(idle - 32 * 600 * 0.2, abs=0.1)


def test_gaps_are_bridged_and_the_page_shows_names_as_text(backtest, processes, tmp_path):
    text = backtest(
        "--html", tmp_path / "page.html", load=lambda hour: None if 245 <= hour < 248 else usual_load(hour)
    ).stdout
    page = dump_page(processes, tmp_path / "page.html")
    for report in (text, page):
        assert "'load' lacks 3.0 h, first at 2026-03-11 05:00" in report
        assert "less than the rules" in report

    assert page.count("<svg") == 3
    assert "<img" not in page
    assert not re.search(r"https?:|<script|<link", page)


@pytest.mark.parametrize(
    "options, cause",
    [
        ({"to": "2026-03-10"}, "--to must be after --from"),
        ({"first_day": "2027-01-01", "to": "2027-01-02"}, "site.yaml:9: the column 'load' has no value from 2027"),
        ({"period": "2h"}, "--period must be from 1s to 15min"),
    ],
)
def test_a_wrong_span_is_refused(backtest, options, cause):
    result = backtest(**options)
    assert result.returncode == 2
    assert cause in result.stderr


def test_a_load_with_neither_meter_nor_network_is_served_from_its_first_guess(rhems, tmp_path):
    starter = (ROOT / "config/examples/starter.yaml").read_text()
    (tmp_path / "site.yaml").write_text(
        starter.replace("    io: {device: boiler_house, power: {input: 0, type: f32}}\n", "")
    )
    assert "give radiators a meter" in rhems.run("check", tmp_path / "site.yaml").stdout

    span = ["--from", "2026-03-02T00:00", "--to", "2026-03-02T08:00", "--replan", "15min"]
    report = rhems.run("backtest", tmp_path / "site.yaml", *span, "--json").json()
    # Heat is lacking only until the boiler has started, which costs the rules 33 kWh of these 1,200.
    assert report["unserved_kwh"]["heat"]["rhems"] < 40


def test_the_awkward_preset_reaches_both_simulated_strategies_and_their_counters_are_reported(rhems, tmp_path):
    (tmp_path / "site.yaml").write_text(
        "version: 1\nname: lab\nhorizon: [{step: 1h, count: 2}]\ncarriers: {power: {}}\n"
        "networks: {grid: {carrier: power, buy: 1, max_import: 1001}}\n"
        "loads: {site: {carrier: power, power: 1000}}\n"
    )
    command = ["backtest", tmp_path / "site.yaml", "--from", "2026-03-02", "--to", "2026-03-02T02:00", "--json"]
    perfect = rhems.run(*command).json()
    awkward = rhems.run(*command, "--preset", "awkward").json()

    for strategy in ("rhems", "rules"):
        assert perfect["audit"][strategy]["networks"]["grid"]["over_import_s"] == 0
        assert awkward["audit"][strategy]["networks"]["grid"]["over_import_s"] > 1800
    assert awkward["cost"]["perfect"] == perfect["cost"]["perfect"]
    assert "expected perfect or awkward" in rhems.run(*command, "--preset", "odd").stderr
