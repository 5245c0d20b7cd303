"""Whether the report's savings come true. Each plant is run three times: by its own controls with rhems in shadow
mode, by rhems, and by the rules. The simulator's audit of those runs is the truth."""
import json
import subprocess
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import yaml

from tools.dev.bench.cases import RHEMS

ROOT = Path(__file__).resolve().parents[3]
FOULING = 0.2
TO_RULES = {"at": "1min", "command": {"command": "mode", "mode": "rules"}}


@dataclass
class Case:
    site: Path
    start: str
    fouled: str


CASES = [
    Case(ROOT / "tests/tools/shadow-site.yaml", "2025-08-04", "chiller 1"),
    Case(ROOT / "config/examples/chiller-plant.yaml", "2026-03-02", "chiller 2"),
    Case(ROOT / "config/examples/campus.yaml", "2026-03-02", "chiller 1"),
]
RUNS: dict[str, dict[str, Any]] = {
    "shadow": {"local_controls": True, "shadow": True},
    "control": {},
    "rules": {"events": [TO_RULES]},
}


def rhems_json(*arguments: object) -> Any:
    """A scenario's exit status is 1 if the audit has a violation, and its costs still count."""
    result = subprocess.run([str(RHEMS), *map(str, arguments), "--json"], capture_output=True, text=True)
    if not result.stdout:
        raise RuntimeError(result.stderr)
    return json.loads(result.stdout)


def write_site(case: Case, path: Path) -> None:
    """The audit counts only the rise above `peak_so_far`, and a bill counts the whole peak."""
    site = yaml.safe_load(case.site.read_text())
    site.setdefault("control", {})["allow_commands"] = True

    for source in site["data"]:
        source["file"] = str(case.site.parent / source["file"])
    for network in site["networks"].values():
        network.get("demand_charge", {}).pop("peak_so_far", None)
    path.write_text(yaml.safe_dump(site, sort_keys=False))


def run_plant(case: Case, folder: Path, name: str) -> tuple[float, Any]:
    """Returns the audit's cost without penalties, and the report."""
    scenario = {
        "site": "site.yaml",
        "start": case.start,
        "for": "14d",
        "period": "30s",
        "replan": "1h",
        "preset": "awkward",
        "imperfections": [{"machine": case.fouled, "extra_consumption": FOULING}],
        **RUNS[name],
    }
    (folder / f"{name}.yaml").write_text(yaml.safe_dump(scenario))

    audit = rhems_json("hil", folder / f"{name}.yaml", "--state-dir", folder / name)["audit"]
    money = audit["cost"] - audit["costs"]["unserved"] - audit["costs"]["reserve_shortfall"]
    if name == "rules":
        return money, None
    return money, rhems_json("report", folder / "site.yaml", "--state-dir", folder / name)


def judge(case: Case, folder: Path) -> str:
    folder.mkdir()
    write_site(case, folder / "site.yaml")
    local_cost, shadow = run_plant(case, folder, "shadow")
    control_cost, control = run_plant(case, folder, "control")
    rules_cost, _ = run_plant(case, folder, "rules")

    named = {name: machine["drift"] for name, machine in shadow["machines"].items() if machine["off_curve"]}
    return (
        f"{case.site.stem}: cost {shadow['cost']:,.0f}, by the audit {local_cost:,.0f}; "
        f"predicted saving {shadow['saving']:,.0f}, "
        f"on weak plant {shadow['with_rhems']['weak_plant_saving']:,.0f}, "
        f"came true {local_cost - control_cost:,.0f}; "
        f"over the rules {control['saving']:,.0f}, by the audit {rules_cost - control_cost:,.0f}; "
        f"model error {shadow['model']['error']:.2%}; named {named}"
    )


def run(scratch: Path) -> None:
    with ThreadPoolExecutor(2) as pool:
        for line in pool.map(lambda case: judge(case, scratch / case.site.stem), CASES):
            print(line, flush=True)
