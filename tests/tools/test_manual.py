"""The manual against the product: its site files, links, commands and options; and `rhems init`."""
import re
import shutil

import pytest
import yaml

from tests.support.rhems import ROOT
from tools.dev.checks.structure import include_faults

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
STARTER = ROOT / "config/examples/starter.yaml"
BLOCKS = [
    pytest.param(block, id=f"{page.stem}-{number}")
    for page in PAGES
    for number, block in enumerate(re.findall(r"```yaml\n(.*?)```", page.read_text(), re.DOTALL))
]


def merged(base, changes):
    if not (isinstance(base, dict) and isinstance(changes, dict)) or "column" in changes:
        return changes
    return {**base, **{key: merged(base.get(key), value) for key, value in changes.items()}}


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
        else yaml.safe_dump(merged(yaml.safe_load(STARTER.read_text()), shown), sort_keys=False)
    )
    (tmp_path / "site.yaml").write_text(whole)
    result = rhems.run("check", tmp_path / "site.yaml")
    assert result.returncode == 0, result.stderr


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.stem)
def test_links_lead_somewhere(page):
    for path, anchor in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", page.read_text()):
        target = page.parent / path if path else page
        assert target.exists(), path
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text(), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings]


def test_every_command_and_option_is_in_the_manual(rhems):
    manual = "".join(page.read_text() for page in PAGES)
    commands = re.findall(r"^  (\w+)  ", rhems.run("--help").stdout, re.MULTILINE)
    assert len(commands) > 10 and re.fullmatch(r"rhems \d+\.\d+\.\d+\n", rhems.run("--version").stdout)
    for command in commands:
        assert f"`rhems {command}" in (ROOT / "docs/commands.md").read_text()
        for option in re.findall(r"^  (--[a-z-]+)", rhems.run(command, "--help").stdout, re.MULTILINE):
            assert option in manual, f"{command} {option}"


def test_init_writes_a_site_that_plans_and_overwrites_nothing(rhems, tmp_path):
    assert rhems.run("init", cwd=tmp_path).returncode == 0
    site = tmp_path / "site.yaml"
    assert site.read_text() == STARTER.read_text() and rhems.run("check", site, "--json").json()["runnable"]
    assert not rhems.run("plan", site, "--work-limit", 0.02, "--json").json()["gave_way"]
    site.write_text("mine")
    assert rhems.run("init", site).returncode == 2 and site.read_text() == "mine"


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
