"""Sizing: the decomposition against enumeration, CBC and the reference optima."""
import csv
import json
import math
import os
import random
import re

import pytest

from tests.milp.random_sites import AT, random_site
from tests.milp.small_studies import data_text, enumerate_designs, small_study

SEEDS = int(os.environ.get("SEEDS", 0))


def write(folder, study, data):
    (folder / "study.yaml").write_text(json.dumps(study))
    (folder / "data.csv").write_text(data)
    return folder / "study.yaml"


@pytest.mark.parametrize("seed", range(SEEDS or 8))
def test_the_optimum_agrees_with_enumeration_of_every_design(rhems, tmp_path, seed):
    study, data = small_study(seed)
    costs = enumerate_designs(study, data)
    optimum = min(costs.values())
    path = write(tmp_path, study, data_text(data))
    for method in ([], ["--single"]):
        result = rhems.run("design", path, "--gap", 0, "--json", *method)
        found = result.json()
        if math.isinf(optimum):
            assert (result.returncode, found["status"]) == (1, "infeasible")
            continue
        assert found["status"] == "optimal"
        assert found["cost"] == pytest.approx(optimum, rel=2e-5)
        assert optimum * (1 - 2e-5) <= found["bound"] <= optimum * (1 + 1e-7)
        for design in [found, *found["runners_up"]]:
            (least,) = [cost for key, cost in costs.items() if key <= design["build"].items()]
            assert design["cost"] >= least * (1 - 1e-6)
            assert sum(design["costs"].values()) == pytest.approx(design["cost"], abs=0.01)


def study_with_every_feature(seed):
    site, data = random_site(seed)
    rng = random.Random(seed)
    site["horizon"] = [{"step": "30min", "count": 2}, {"step": "1h", "count": 4}]
    periods = [{"start": AT, "weight": 400}, {"start": "2026-03-31T23:00Z", "weight": 900}]
    site["design"] = {"lifetime_years": 10, "discount_rate": 0.04, "periods": periods}
    site["networks"]["grid"]["connection_cost"] = 30
    for unit in site["units"].values():
        unit["build"] = {"up_to": unit.pop("count", 1), "cost": rng.randint(10, 90) * 1000}
    for asset in [*site["storages"].values(), *site["renewables"].values()]:
        asset["build"] = {"up_to": 1.5, "cost": rng.randint(10, 300) * 1000}
    site["units"]["expensive"] = {"produces": {"heat": [0, 400]}, "consumes": {"gas": [0, 500]}, "energy_cost": 0.2}
    return site, data


@pytest.mark.parametrize("seed", range(SEEDS or 16))
def test_cyclic_periods_with_every_feature_pass_the_checker_and_agree_with_cbc(rhems, processes, tmp_path, seed):
    path = write(tmp_path, *study_with_every_feature(seed))
    built, model = tmp_path / "built.yaml", tmp_path / "model.mps"
    found = rhems.run("design", path, "--gap", 0.02, "--json", "--mps", model, "--site", built).json()
    log = processes.run("cbc", model, "solve").stdout
    optimum = re.search(r"(?:Objective value:|Optimal objective) +(\S+)", log)
    assert optimum or "infeasible" in log, log
    assert found["status"] == ("optimal" if optimum else "infeasible")

    if optimum:
        assert found["bound"] - 0.01 <= float(optimum[1]) <= found["cost"] + 0.01
        assert rhems.run("plan", built, "--at", AT, "--work-limit", 0.01).returncode == 0


def test_the_reference_studies(rhems, shared):
    """The two longer ones are in the benchmarks. The sanitizers would make these take minutes."""
    with open(shared / "cases/design-optima.csv") as rows:
        first, second, *_ = csv.DictReader(rows)

    for row in (first, second):
        process = rhems.start_plain("design", shared / "cases" / row["site"], "--json", "--no-year")
        assert process.wait(300) == 0
        found = process.json()
        assert found["cost"] >= float(row["bound"]), row
        assert 0.99 * found["cost"] <= found["bound"] <= float(row["best"]), row
