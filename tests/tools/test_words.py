"""Reports are for people: they have words and thousands marks, and none of the keys that programs read."""
import html
import re

import pytest

from tests.support.rhems import ROOT

EXAMPLES = ROOT / "config/examples"
PLANT = EXAMPLES / "starters/us-plant.yaml"
INVOICE = EXAMPLES / "features/invoice.yaml"
MONDAY = "2026-03-09T00:00"

# Each is the file that the command reads, and its other arguments.
COMMANDS = {
    "plan": (PLANT, "--at", MONDAY, "--work-limit", 0.1, "--html", "page.html"),
    "backtest": (PLANT, "--from", MONDAY, "--to", "2026-03-09T12:00", "--replan", "6h", "--period", "5min",
                 "--html", "page.html"),
    "bill": (INVOICE, "--from", "2026-03-01", "--to", "2026-04-01", "--import", "grid=electricity"),
    "forecast": (PLANT, "--at", MONDAY),
    "sim": (PLANT, "--rig", "rig", "--start", MONDAY, "--speed", 3600, "--for", "30min", "--every", "15min",
            "--local-controls"),
    "hil": (EXAMPLES / "scenarios/gave-way.yaml",),
    "check": (PLANT,),
}


def visible_text(page):
    return html.unescape(re.sub(r"(?s)<style>.*?</style>|<[^>]*>", " ", page))


def names_given_in(path):
    """The names that the user chose. In a scenario they include the alarm codes, which its checks quote."""
    text = path.read_text()
    return set(re.findall(r"(?m)^  (\w+):", text) + re.findall(r"(?:alarm|carrier): (\w+)", text))


@pytest.mark.parametrize("command", COMMANDS)
def test_a_report_has_no_keys_and_no_long_bare_numbers(rhems, tmp_path, command):
    path, *options = COMMANDS[command]
    result = rhems.run(command, path, *options, cwd=tmp_path, timeout_s=120)
    assert result.returncode == 0, result.stderr

    shown = result.stdout.replace(str(path), "")
    if "--html" in options:
        shown += visible_text((tmp_path / "page.html").read_text())

    assert len(shown) > 300
    assert set(re.findall(r"\b[a-z0-9]+(?:_[a-z0-9]+)+\b", shown)) <= names_given_in(path)
    assert re.findall(r"(?<![\d.,])\d{4,}(?!\d|-\d\d\b)", shown) == []


def test_a_rule_that_gives_way_is_named_in_words(rhems, tmp_path):
    (tmp_path / "site.yaml").write_text("""version: 1
name: short
horizon: [{step: 1h, count: 2}]
carriers: {power: {}}
networks: {grid: {carrier: power, buy: 0.1}}
storages:
  battery: {carrier: power, capacity: 9000, max_charge: 100, max_discharge: 100, initial_soc: 0, final_soc: 1}
""")

    shown = rhems.run("plan", tmp_path / "site.yaml", "--at", MONDAY).stdout
    assert "the final level of battery gave way by up to 8,800 kWh" in shown
