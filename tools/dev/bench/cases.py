"""The planning cases: the reference rows where they are present, and generated plants always."""
import csv
import os
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Optional

import yaml

from tools.dev.bench import plants

ROOT = Path(__file__).resolve().parents[3]
RHEMS = os.environ.get("RHEMS", str(ROOT / "build/rhems"))
SHARED_CASES = ROOT.parent / "shared/cases"


@dataclass
class Case:
    name: str
    site: Path
    at: str
    optimum: Optional[float] = None


def reference_cases() -> list[Case]:
    if not SHARED_CASES.is_dir():
        print("skipped the reference cases: ../shared is absent")
        return []

    cases = []
    with open(SHARED_CASES / "optima.csv") as rows:
        for row in csv.DictReader(rows):
            month_and_day = row["at"][5:10]
            name = f"{row['site'].removesuffix('.yaml')} {month_and_day}"
            cases.append(Case(name, SHARED_CASES / row["site"], row["at"], float(row["best"])))
    return cases


def generated_cases(scratch: Path) -> list[Case]:
    return [
        Case(f"generated {kind} {seed}", plants.write(scratch, kind, seed), plants.START)
        for kind in plants.KINDS
        for seed in (1, 2)
    ]


def campus(scratch: Path) -> Case:
    """The reference campus in April, or a generated one in its place."""
    if SHARED_CASES.is_dir():
        return Case("campus", SHARED_CASES / "campus.yaml", "2017-04-12T17:00:00Z")
    print("../shared is absent: a generated campus stands in for the reference one")
    return Case("generated campus", plants.write(scratch, "campus", 1), plants.START)


def variant(case: Case, scratch: Path, name: str, **keys: Any) -> Case:
    """The same site with some top-level keys replaced."""
    site = yaml.safe_load(case.site.read_text())
    site["data"] = [str(case.site.parent / file) for file in site["data"]]
    path = scratch / f"{name}.yaml"
    path.write_text(yaml.safe_dump({**site, **keys}, sort_keys=False))
    return Case(name, path, case.at)
