"""How well `rhems fit` learns a measured chiller plant."""
import json
import subprocess
from pathlib import Path

import yaml

from tools.dev.bench.cases import RHEMS, ROOT
from tools.dev.bench.series import children_cpu_seconds

LOG = ROOT.parent / "shared/data/chillers/singapore.csv"
COLUMNS = ["--column", "cooling=Building Load", "--column", "electricity=Chiller Energy Consumption"]

# The plant's datasheet is not known. This one has a constant COP of 7.3, and a range that holds every row.
SITE = {
    "version": 1,
    "name": "chillers",
    "timezone": "Asia/Singapore",
    "horizon": [{"step": "1h", "count": 24}],
    "data": [str(LOG)],
    "carriers": {"electricity": {}, "cooling": {}},
    "networks": {"grid": {"carrier": "electricity", "buy": 0.2}},
    "loads": {"building": {"carrier": "cooling", "power": "Building Load"}},
    "units": {"chiller": {"produces": {"cooling": [146, 4015]}, "consumes": {"electricity": [20, 550]}}},
}


def run(scratch: Path) -> None:
    if not LOG.exists():
        print("skipped: ../shared is absent")
        return

    site = scratch / "site.yaml"
    site.write_text(yaml.safe_dump(SITE, sort_keys=False))
    choices: list[list[str]] = [[], ["--temperature", "none"]]
    for options in choices:
        before_s = children_cpu_seconds()
        output = subprocess.check_output([RHEMS, "fit", str(site), "chiller", "--json", *COLUMNS, *options])
        seconds = children_cpu_seconds() - before_s

        result = json.loads(output)
        error = result["error"]
        print(f"temperature: {result.get('varies_with', 'none')}; {seconds:.2f} s of processor")
        print(f"  rows: {result['rows']}")
        for name, errors in {"steady rows": error, "with the wild rows": error["with_wild_rows"]}.items():
            print(f"  {name}: constant COP {errors['datasheet']:.1%}, fit {errors['fitted']:.1%}")
