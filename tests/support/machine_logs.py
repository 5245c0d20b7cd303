"""Synthetic logs of machines whose true curves are known, and a site that lists them."""
import copy
import math
import random
from datetime import datetime, timedelta

import yaml

START = datetime(2026, 1, 5)
KW_PER_TON = 3.516853
KWH_PER_THERM = 29.30711


def interpolate(xs, ys, x):
    x = min(max(x, xs[0]), xs[-1])
    for i in range(len(xs) - 1):
        if x <= xs[i + 1]:
            return ys[i] + (ys[i + 1] - ys[i]) * (x - xs[i]) / (xs[i + 1] - xs[i])
    return ys[0]


def flow_at(curve, carrier, output, temperature=None):
    """Evaluates a curve of the site file in kW, by the manual's rules and with none of the product's code."""

    def points(name):
        lists = [{**table["produces"], **table["consumes"]}[name] for table in curve.get("tables", [curve])]
        if "tables" not in curve:
            return lists[0]
        conditions = [table["at"] for table in curve["tables"]]
        return [interpolate(conditions, column, temperature) for column in zip(*lists)]

    main = next(iter(curve.get("tables", [curve])[0]["produces"]))
    return interpolate(points(main), points(carrier), output)


def steady_rows(seed, flows, days=30, loads=(0.3, 1), rating=lambda temperature: 1000, noise=0.02, weather=(20, 6)):
    """Half hours of `output`, `outside` and `flows`. Each flow is a function of those two and the share of time."""
    draw = random.Random(seed)
    count = round(48 * days)
    rows, wander, front = [], 0, 0
    for i in range(count):
        wander = 0.9 * wander + draw.gauss(0, 0.25)
        front = 0.99 * front + draw.gauss(0, 0.1)
        outside = weather[0] + weather[1] * (front + 0.6 * math.sin(2 * math.pi * (i - 14) / 48))
        share = loads[0] + (loads[1] - loads[0]) * (1 + math.sin(2 * math.pi * i / 48 + wander)) / 2
        output = share * rating(outside)
        row = {name: flow(output, outside, i / count) * draw.gauss(1, noise) for name, flow in flows.items()}
        rows.append({"time": START + timedelta(minutes=30 * i), "output": output, "outside": outside, **row})
    return rows


class Fitter:
    def __init__(self, rhems, folder):
        self.rhems, self.folder = rhems, folder
        self.path = folder / "site.yaml"

    def write_log(self, rows, name="log.csv"):
        names = [key for key in rows[0] if key != "time"]
        lines = [",".join([f"{row['time']:%Y-%m-%dT%H:%M}Z", *(str(row[key]) for key in names)]) for row in rows]
        (self.folder / name).write_text("\n".join([",".join(["time", *names]), *lines, ""]))
        return self.folder / name

    def write(self, unit, rows=None, carriers=None, **keys):
        """The unit is named `machine`. It can sell what it makes, and buy what it needs."""
        text = yaml.safe_dump(unit)
        names = [name for name in ("electricity", "gas", "heat", "cooling") if name in text]
        self.site = {
            "version": 1,
            "name": "plant",
            "timezone": "UTC",
            "horizon": [{"step": "1h", "count": 24}],
            **({"data": [self.write_log(rows).name]} if rows else {}),
            "carriers": {name: (carriers or {}).get(name, {}) for name in names},
            "networks": {f"{name} main": {"carrier": name, "buy": 0.1, "sell": 0.02} for name in names},
            "units": {"machine": unit},
            **keys,
        }
        self.path.write_text(yaml.safe_dump(self.site, sort_keys=False))

    def run(self, *arguments, **columns):
        options = [word for carrier, name in columns.items() for word in ("--column", f"{carrier}={name}")]
        return self.rhems.run("fit", self.path, "machine", *options, *arguments)

    def fit(self, *arguments, **columns):
        result = self.run("--json", *arguments, **columns)
        assert result.returncode == 0, result.stderr
        return result.json()

    def paste(self, result):
        """Puts the printed keys in place of the curve, and returns them. `rhems check` must then be silent."""
        printed = yaml.safe_load(result["yaml"])["units"]["machine"]
        site = copy.deepcopy(self.site)
        unit = site["units"]["machine"]
        for key in ("produces", "consumes", "tables", "varies_with", "polynomial"):
            unit.pop(key, None)
        if "modes" in printed:
            unit["modes"].update(printed["modes"])
        else:
            unit.update(printed)
        self.path.write_text(yaml.safe_dump(site, sort_keys=False))

        checked = self.rhems.run("check", self.path, "--json")
        assert checked.returncode == 0, checked.stderr
        assert checked.json()["warnings"] == []
        return printed
