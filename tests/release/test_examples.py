"""The site files and scenarios that release 1.0.0 shipped still work."""
import pytest

from tests.release import frozen

SITES = [name for name in frozen.example_names() if not name.startswith("scenarios/")]
SHORT_SCENARIOS = ["frozen", "load-step", "restart", "store-faults"]


@pytest.mark.parametrize("name", SITES)
def test_each_site_file_passes_the_check(rhems, inputs, name):
    result = rhems.run("check", inputs / name)

    assert result.returncode == 0, result.stderr


@pytest.mark.parametrize("name", [name for name in SITES if name != "study.yaml"])
def test_each_site_file_gives_a_plan_that_keeps_its_rules(rhems, inputs, name):
    result = rhems.run("plan", inputs / name, "--at", "2026-03-02T06:00", "--work-limit", 0.01, "--json")

    assert result.returncode == 0, result.stderr
    assert result.json()["gave_way"] == []


@pytest.mark.parametrize("name", SHORT_SCENARIOS)
def test_each_short_scenario_passes(rhems, inputs, name):
    result = rhems.run("hil", inputs / f"scenarios/{name}.yaml", timeout_s=120)

    assert result.returncode == 0, result.stdout + result.stderr
