"""`rhems backtest` on a small plant whose savings can be worked out."""
import math
import re
from datetime import datetime, timedelta

import pytest

from tests.support.browser import dump_page
from tests.support.rhems import ROOT

MARKUP = "<img src=x>"
SITE = f"""version: 1
name: lab
currency: EUR
horizon: [{{step: 1h, count: 12}}]
data: [data.csv]
carriers: {{power: {{}}}}
networks: {{grid: {{carrier: power, buy: price, co2: 0.5, demand_charge: {{price: 10, peak_so_far: 900}}}}}}
loads: {{site: {{carrier: power, power: load}}}}
storages:
  "{MARKUP}": {{carrier: power, capacity: 600, max_charge: 300, max_discharge: 300, initial_soc: 0.5}}
"""


def usual_load(hour):
    return 500 + 100 * math.sin(hour * math.pi / 12) + 7 * math.sin(hour * hour)


@pytest.fixture
def backtest(rhems, tmp_path):
    def run(*options, load=usual_load, first_day="2026-03-11", to="2026-03-12", period="1min"):
        first = datetime(2026, 3, 1)
        rows = [
            f"{first + timedelta(hours=hour):%FT%TZ},{load(hour) or ''},{0.1 if hour % 12 < 6 else 0.3}"
            for hour in range(24 * 20)
        ]
        (tmp_path / "data.csv").write_text("\n".join(["time,load,price", *rows]))
        (tmp_path / "site.yaml").write_text(SITE)
        return rhems.run(
            "backtest",
            tmp_path / "site.yaml",
            "--from",
            first_day,
            "--to",
            to,
            "--period",
            period,
            *options,
            timeout_s=120,
        )

    return run


def test_hindsight_is_the_known_optimum_and_rhems_comes_near(backtest):
    report = backtest("--json").json()
    idle = sum(usual_load(hour) * (0.1 if hour % 12 < 6 else 0.3) for hour in range(240, 264))
    # Two cycles of 600 kWh, of which the first 300 are there at the start and valued at the cheap price.
    assert report["cost"]["perfect"] == pytest.approx(idle - 2 * 600 * 0.2, abs=0.01)
    assert report["cost"]["perfect"] < report["cost"]["rhems"] < report["cost"]["perfect"] + 20
    assert report["cost"]["rhems"] < report["cost"]["rules"] < idle - 100
    for name in ("rhems", "rules", "perfect"):
        assert sum(kind[name] for kind in report["costs"].values()) == pytest.approx(report["cost"][name], abs=0.01)
        assert report["co2_kg"][name] > 5000 and report["peak_kw"]["grid"][name] <= 900
    assert report["violations"] == 0 and report["gaps"] == []


def test_it_repeats_exactly_and_a_changed_future_changes_nothing(backtest):
    first = backtest("--json").stdout
    assert backtest("--json", load=lambda hour: usual_load(hour) * (1 if hour < 264 else 5)).stdout == first
    assert backtest("--json", load=lambda hour: usual_load(hour) * (1 if hour < 263 else 1.1)).stdout != first


def test_a_long_span_is_planned_in_pieces_that_join(backtest):
    report = backtest("--json", "--replan", "6h", first_day="2026-03-01", period="15min", to="2026-03-17").json()
    idle = sum(usual_load(hour) * (0.1 if hour % 12 < 6 else 0.3) for hour in range(16 * 24))
    assert report["plans"]["perfect"] == 2
    assert report["cost"]["perfect"] == pytest.approx(idle - 32 * 600 * 0.2, abs=0.1)


def test_gaps_are_bridged_and_the_page_shows_names_as_text(backtest, processes, tmp_path):
    text = backtest(
        "--html", tmp_path / "page.html", load=lambda hour: None if 245 <= hour < 248 else usual_load(hour)
    ).stdout
    page = dump_page(processes, tmp_path / "page.html")
    for report in (text, page):
        assert "'load' lacks 3.0 h, first at 2026-03-11 05:00" in report and "less than the rules" in report
    assert page.count("<svg") == 3 and "<img" not in page and not re.search(r"https?:|<script|<link", page)


@pytest.mark.parametrize(
    "options, cause",
    [
        ({"to": "2026-03-10"}, "--to must be after --from"),
        ({"first_day": "2027-01-01", "to": "2027-01-02"}, "site.yaml:8: the column 'load' has no value from 2027"),
        ({"period": "2h"}, "--period must be from 1s to 15min"),
    ],
)
def test_a_wrong_span_is_refused(backtest, options, cause):
    result = backtest(**options)
    assert result.returncode == 2 and cause in result.stderr


def test_a_load_with_neither_meter_nor_network_is_served_from_its_first_guess(rhems, tmp_path):
    starter = (ROOT / "config/examples/starter.yaml").read_text()
    (tmp_path / "site.yaml").write_text(
        starter.replace("    io: {device: boiler_house, power: {input: 0, type: f32}}\n", "")
    )
    assert "give radiators a meter" in rhems.run("check", tmp_path / "site.yaml").stdout
    span = ["--from", "2026-03-02T00:00", "--to", "2026-03-02T08:00", "--replan", "15min"]
    assert (
        rhems.run("backtest", tmp_path / "site.yaml", *span, "--json").json()["unserved_kwh"]["heat"]["rhems"]
        < 0.2 * 8 * 150
    )
