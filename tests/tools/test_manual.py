"""The manual against the product: its site files, links, commands, options, keys and alarms."""
import json
import re
import shutil

import pytest
import yaml

from tests.support import manual
from tests.support.rhems import ROOT
from tools.dev.checks.structure import include_faults

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
STARTER = ROOT / "config/examples/starter.yaml"
# The other commands have a section of their own name in commands.md.
PAGE_OF_COMMAND = {
    "bill": "tariffs",
    "forecast": "forecasts",
    "backtest": "backtest",
    "report": "report",
    "design": "sizing",
    "fit": "fit",
    "series": "data",
    "scada": "scada",
    "status": "status",
    "sim": "simulator",
    "hil": "hil",
    "replay": "hil",
}
BLOCKS = [
    pytest.param(block, id=f"{page.stem}-{number}")
    for page in PAGES
    for number, block in enumerate(re.findall(r"```yaml\n(.*?)```", page.read_text(), re.DOTALL))
]


@pytest.mark.parametrize("block", BLOCKS)
def test_each_yaml_block_is_valid_by_itself_or_as_a_change_to_the_starter(rhems, tmp_path, block):
    shown = yaml.safe_load(block)
    for example in (ROOT / "config/examples").glob("*.*"):
        shutil.copy(example, tmp_path)
    (tmp_path / "scenarios").mkdir()
    if "events" in shown:
        (tmp_path / "scenarios/shown.yaml").write_text(block)
        result = rhems.start_plain("hil", tmp_path / "scenarios/shown.yaml")
        assert result.wait(120) == 0, result.stderr + result.stdout
        return
    for name, column in {"loads": "load", "meter": "meter", "prices": "price"}.items():
        (tmp_path / f"{name}.csv").write_text(f"time,{column}\n2026-03-02T00:00Z,1\n2026-03-02T01:00Z,2\n")
    whole = (
        block
        if "version" in shown
        else yaml.safe_dump(manual.merged(yaml.safe_load(STARTER.read_text()), shown), sort_keys=False)
    )
    (tmp_path / "site.yaml").write_text(whole)
    result = rhems.run("check", tmp_path / "site.yaml", "--json")
    assert result.returncode == 0, result.stderr
    assert result.json()["warnings"] == []


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.stem)
def test_links_lead_somewhere(page):
    for path, anchor in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", page.read_text()):
        target = page.parent / path if path else page
        assert target.exists(), path
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text(), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings]


def test_the_readme_links_every_page():
    linked = set(re.findall(r"\]\(docs/([\w-]+\.md)", (ROOT / "README.md").read_text()))
    assert linked == {page.name for page in (ROOT / "docs").glob("*.md")}


def test_every_command_and_option_is_on_its_page(rhems):
    commands = re.findall(r"^  (\w+)  ", rhems.run("--help").stdout, re.MULTILINE)
    assert len(commands) > 10
    assert re.fullmatch(r"rhems \d+\.\d+\.\d+\n", rhems.run("--version").stdout)

    for command in commands:
        assert f"`rhems {command}" in manual.page_text("commands")

        options = set(re.findall(r"^  (--[a-z-]+)", rhems.run(command, "--help").stdout, re.MULTILINE))
        for option in options - {"--help"}:
            if command in PAGE_OF_COMMAND:
                text = manual.page_text(PAGE_OF_COMMAND[command])
            else:
                text = manual.page_text("commands", section=command)
            assert re.search(rf"{option}(?![\w-])", text), f"{command} {option}"


def test_every_key_of_a_scenario_has_a_row():
    keys = manual.keys_read_in("tools/hil", "fields_get|fields_require")

    # The key that says what an event acts on comes from a table of readers.
    event_keys = re.findall(r'\{"(\w+)", read_\w+_event\}', manual.source_text("tools/hil"))
    assert manual.documented_keys("hil") == keys | set(event_keys)


def test_every_imperfection_has_a_row():
    keys = re.findall(r'^    \{"(\w+)", ', (ROOT / "config/imperfections.c").read_text(), re.MULTILINE)
    rows = re.findall(r"^\| `(\w+)` \|", manual.page_text("simulator", section="Imperfections"), re.MULTILINE)

    assert len(keys) > 20 and rows == keys


def test_every_operator_command_and_each_of_its_keys_has_a_row():
    schema = json.loads((ROOT / "docs/schemas/command.json").read_text())
    for command in schema["properties"]["command"]["enum"]:
        assert f"\n| `{command}` |" in manual.page_text("mqtt", section="Commands")

    keys = manual.keys_read_in("controller/operator", "request_(?:has|text|number|flag|time)")
    assert manual.documented_keys("mqtt", section="Commands") == keys


def test_every_alarm_is_listed_with_its_severity_and_what_to_do():
    kinds = re.findall(r'\[ALARM_\w+\] = \{"(\w+)", (true|false)\}', manual.source_text("controller/core"))
    page = manual.page_text("alarms")
    entries = dict(re.findall(r"^### `(\w+)`\n(.*?)(?=^#|\Z)", page, re.MULTILINE | re.DOTALL))
    assert len(kinds) >= 25
    assert set(entries) == {code for code, _ in kinds}

    for code, is_critical in kinds:
        severity = "critical" if is_critical == "true" else "warning"
        assert f"**Severity:** {severity}." in entries[code], code

        labels = re.findall(r"^- \*\*(.*?):\*\* \S", entries[code], re.MULTILINE)
        assert labels == ["Severity", "Meaning", "What rhems does", "Clears", "What to do"], code


@pytest.mark.parametrize(
    "name, included",
    [
        ("config/x.c", '"milp/plan.h"'),
        ("controller/core/x.c", '"io/journal.h"'),
        ("milp/verify/x.c", '"milp/model/formulation.h"'),
        ("tools/x.c", '"milp/model/builder.h"'),
        ("milp/search/x.c", "<lpsolve/lp_lib.h>"),
    ],
)
def test_the_layout_check_refuses_an_include_that_points_the_wrong_way(name, included):
    assert len(list(include_faults(name, f"#include {included}"))) == 1
