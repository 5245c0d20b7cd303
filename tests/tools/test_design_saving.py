"""The baseline, the saving and the payback of `rhems design`, on studies that can be worked out by hand."""
import pytest
import yaml
from pytest import approx

# 1,000 kW of heat all year. The old boiler takes 1,250 kW of gas for it, and the new one 1,000.
OLD = {"produces": {"heat": [0, 2000]}, "consumes": {"gas": [0, 2500]}}
NEW = {"produces": {"heat": [0, 2000]}, "consumes": {"gas": [0, 2000]}}
PERIODS = [{"start": "2026-01-05", "weight": 365}]
OLD_GAS, NEW_GAS = 1250 * 8760 * 0.05, 1000 * 8760 * 0.05


@pytest.fixture
def design(rhems, tmp_path):
    def run(build, *arguments, old=OLD, gas=None, **sections):
        study = {
            "version": 1,
            "name": "school",
            "currency": "EUR",
            "horizon": [{"step": "6h", "count": 4}],
            "design": {"lifetime_years": 10, "discount_rate": 0, "periods": PERIODS},
            "carriers": {"heat": {}, "gas": {}},
            "networks": {"gas": {"carrier": "gas", "buy": 0.05, **(gas or {})}},
            "loads": {"rooms": {"carrier": "heat", "power": 1000}},
            "units": {"old": old, "new": {**NEW, "build": {"up_to": 1, **build}}},
            **sections,
        }
        (tmp_path / "study.yaml").write_text(yaml.safe_dump(study, sort_keys=False))
        result = rhems.run("design", tmp_path / "study.yaml", "--no-year", "--gap", 0, *arguments)
        assert result.returncode == 0, result.stderr
        return result.json() if "--json" in arguments else " ".join(result.stdout.split())

    return run


def figures(found):
    return [found[key] for key in ("investment", "saving", "net_saving", "payback_years")]


@pytest.mark.parametrize("method", [[], ["--single"]])
def test_upkeep_subsidy_and_connection_count_in_the_saving_and_the_annuity_does_not(design, method):
    build = {"cost": 400000, "upkeep": 12000, "subsidy": 1000}
    found = design(build, "--json", *method, gas={"connection_cost": 6})

    assert found["baseline"]["status"] == "optimal"
    assert found["baseline"]["build"] == {"new": 0}
    assert found["baseline"]["cost"] == approx(OLD_GAS + 6 * 1250)
    assert figures(found) == approx([400000, 100000, 60000, 4])


def test_the_text_and_the_page_give_the_same_in_words(design, tmp_path):
    text = design({"cost": 438000}, "--html", tmp_path / "page.html")
    sentence = "it saves 109,500 EUR a year in operation. The investment of 438,000 EUR pays back in 4.0 years."

    assert sentence in text and sentence in (tmp_path / "page.html").read_text()
    assert "purchases 547,500 438,000 109,500" in text
    assert "yearly cost of the investment 0 43,800 -43,800 total 547,500 481,800 65,700" in text


def test_storages_and_renewables_are_left_out_of_the_baseline(design):
    collector = {"carrier": "heat", "power": 100, "build": {"up_to": 2, "at_least": 1, "cost": 109500}}
    tank = {"carrier": "heat", "capacity": 10, "max_charge": 1, "max_discharge": 1}
    tank["build"] = {"up_to": 1, "at_least": 1, "cost": [{"size": 0.5, "cost": 100}, {"size": 1, "cost": 150}]}
    found = design({"cost": 9e6}, "--json", renewables={"collector": collector}, storages={"tank": tank})

    assert found["baseline"]["cost"] == approx(OLD_GAS)
    assert figures(found)[:2] == approx([219150, OLD_GAS / 5])


def test_a_plant_that_cannot_serve_the_load_gives_a_shortfall_and_no_saving(design):
    small = {"produces": {"heat": [0, 600]}, "consumes": {"gas": [0, 750]}}
    found = design({"cost": 400000}, "--json", old=small)

    assert found["baseline"]["status"] == "infeasible" and "cost" not in found["baseline"]
    assert found["baseline"]["unserved"]["heat"]["energy_kwh"] == approx(400 * 8760)
    assert figures(found) == [400000, None, None, None]

    text = design({"cost": 400000}, old=small)
    assert "cannot serve the study" in text and "heat falls short by up to 400 kW" in text
    assert "Saving a year" not in text


def test_a_plant_that_cannot_keep_the_cap_gives_no_saving(design):
    found = design({"cost": 9e6}, "--json", gas={"co2": 0.2}, co2={"cap": {"mass": 2e6, "per": "year"}})

    assert "CO2 cap" in found["baseline"]["gave_way"]
    assert found["saving"] is None


def test_when_nothing_pays_the_design_is_the_baseline(design):
    found = design({"cost": 9e6}, "--json")

    assert found["baseline"]["cost"] == found["cost"] == approx(OLD_GAS)
    assert figures(found) == [0, 0, 0, None]
    assert "No investment was found that pays for itself." in design({"cost": 9e6})


def test_a_forced_investment_may_never_pay_back(design):
    build = {"cost": 400000, "at_least": 1, "upkeep": OLD_GAS - NEW_GAS + 500}

    assert figures(design(build, "--json")) == [400000, approx(-500), approx(-40500), None]
    text = design(build)
    assert "never pays back" in text and "building nothing is cheaper by 40,500 EUR a year" in text


def test_old_plant_that_may_be_retired_is_in_the_baseline(design):
    found = design({"cost": 400000}, "--json", old={**OLD, "build": {"up_to": 1, "cost": 0, "upkeep": 500}})

    assert (found["baseline"]["build"], found["build"]) == ({"old": 1, "new": 0}, {"old": 0, "new": 1})
    assert found["saving"] == approx(OLD_GAS - NEW_GAS + 500)
