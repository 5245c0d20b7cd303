"""The planner as a whole: reference optima, the examples, repeatability, and a solver that hangs or dies."""
import csv
import os
import signal

import pytest

from tests.support.processes import children_of
from tests.support.rhems import ROOT

CAMPUS = ROOT / "config/examples/campus.yaml"
EXAMPLES = sorted(
    path for path in (ROOT / "config/examples").glob("**/*.yaml") if "# rhems plan" in path.read_text()
)


def test_the_reference_optima(rhems, shared):
    with open(shared / "cases/optima.csv") as rows:
        cases = list(csv.DictReader(rows))
    assert cases

    for row in cases:
        site = shared / "cases" / row["site"]
        plan = rhems.run("plan", site, "--at", row["at"], "--work-limit", 0.25, "--json").json()
        assert float(row["bound"]) - 0.001 <= plan["cost"] <= float(row["best"]) * 1.005, row
        assert plan["bound"] <= float(row["best"]) + 0.001, row
        assert not plan["gave_way"], row
        assert plan["status"] == "feasible" or plan["cost"] - plan["bound"] <= 0.001 * plan["cost"], row


@pytest.mark.parametrize("example", EXAMPLES, ids=lambda path: path.stem)
def test_each_example_plans_as_its_comment_says(rhems, example):
    command = next(line for line in example.read_text().splitlines() if line.startswith("# rhems plan"))
    result = rhems.run(*command.split()[2:], "--work-limit", 0.03, "--json", cwd=ROOT)
    plan = result.json()

    assert result.stderr == ""
    assert not plan["gave_way"]
    assert all(max(load["unserved"]) == 0 for load in plan["loads"].values())


def test_a_work_limit_repeats_exactly(rhems):
    first, second = (
        rhems.run("plan", CAMPUS, "--at", "2026-03-03", "--work-limit", 0.15, "--json").json() for _ in range(2)
    )

    assert {**first, "seconds": 0} == {**second, "seconds": 0}


@pytest.mark.parametrize("fault, limit", [(signal.SIGSTOP, "4s"), (signal.SIGKILL, "1h")])
def test_the_best_plan_so_far_survives_a_solver_that_hangs_or_dies(rhems, fault, limit):
    site = ROOT / "config/examples/features/reversible-heat-pump.yaml"
    options = ["--at", "2026-03-02", "--gap", 0, "--time-limit", limit, "--progress", "--json"]
    process = rhems.start("plan", site, *options)
    process.wait_for(lambda: "cost" in process.stderr, "a first plan")
    os.kill(children_of(process)[0], fault)

    assert process.wait() == 0
    assert process.json()["status"] == "feasible"
    assert ("the solver died" in process.stderr) == (fault == signal.SIGKILL)


def test_a_gap_in_the_data_is_an_error_not_a_zero(rhems, tmp_path):
    (tmp_path / "data.csv").write_text("time,load\n2026-03-02T00:00Z,5\n2026-03-02T01:00Z,\n")
    (tmp_path / "site.yaml").write_text(
        "version: 1\nname: x\nhorizon: [{step: 1h, count: 2}]\ndata: [data.csv]\ncarriers: {heat: {}}\n"
        "loads: {house: {carrier: heat, power: load}}\n"
    )
    result = rhems.run("plan", tmp_path / "site.yaml", "--at", "2026-03-02")

    assert result.returncode == 2
    assert "site.yaml:6: the column 'load' has no value from 2026-03-02T01:00:00Z" in result.stderr
