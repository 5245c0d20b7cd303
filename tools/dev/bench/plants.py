"""Seeded synthetic plants and their data, so that the benchmarks need no outside files and fit no known case."""
import math
import random
from datetime import datetime, timedelta
from pathlib import Path
from typing import Any, Callable

import yaml

KINDS = ["campus", "curves", "island", "fleet"]
START = "2026-03-16T00:00:00Z"
Site = dict[str, Any]


def data_rows(rng: random.Random) -> str:
    """Two weeks before START and two after, hourly."""
    warmth = rng.random()
    rows = ["time,power,heat,cooling,price,sun"]
    for hour in range(28 * 24):
        if hour % 24 == 0:
            cloud = rng.uniform(0.4, 1)
            market = rng.uniform(0.85, 1.15)

        day = math.sin(2 * math.pi * (hour - 8) / 24)
        evening = math.exp(-(((hour % 24 - 19) / 2) ** 2))
        values = [
            2100 + 450 * day,
            (3400 - 2300 * warmth) * (1 - 0.25 * day),
            (900 + 2200 * warmth) * (1 + 0.45 * day),
            market * (0.085 + 0.015 * day + 0.06 * evening),
            cloud * max(0, math.sin(math.pi * (hour % 24 - 6) / 12)),
        ]

        stamp = datetime(2026, 3, 2) + timedelta(hours=hour)
        rows.append(f"{stamp:%Y-%m-%dT%H:%M}Z," + ",".join(f"{value * rng.gauss(1, 0.03):.5g}" for value in values))
    return "\n".join(rows) + "\n"


def machine(
    rng: random.Random, size: float, outputs: dict[str, float], inputs: dict[str, float], points: int, **keys: Any
) -> Site:
    """Flows are shares of the main output at full load; at part load, all but the main one stay higher."""
    size *= rng.uniform(0.8, 1.25)
    min_load = rng.uniform(0.25, 0.5)
    loads = [min_load + (1 - min_load) * i / (points - 1) for i in range(points)]

    def flow(share: float, is_main: bool) -> list[float]:
        no_load = 0 if is_main else rng.uniform(0.04, 0.16)
        scatter = 0 if is_main or points == 2 else 0.02
        flows_kw = []
        for load in loads:
            relative_flow = no_load + (1 - no_load) * load + rng.uniform(-scatter, scatter)
            flows_kw.append(round(size * share * relative_flow, 1))
        return flows_kw

    return {
        "produces": {name: flow(share, i == 0) for i, (name, share) in enumerate(outputs.items())},
        "consumes": {name: flow(share * rng.uniform(0.95, 1.05), False) for name, share in inputs.items()},
        **keys,
    }


def storage(rng: random.Random, carrier: str, capacity: float, **keys: Any) -> Site:
    power = round(capacity * rng.uniform(0.25, 0.5))
    return {
        "carrier": carrier,
        "capacity": round(capacity * rng.uniform(0.7, 1.3)),
        "max_charge": power,
        "max_discharge": power,
        "initial_soc": 0.5,
        **keys,
    }


def battery(rng: random.Random, capacity: float) -> Site:
    efficiencies = {"charge_efficiency": 0.95, "discharge_efficiency": 0.95}
    return storage(rng, "electricity", capacity, **efficiencies, min_soc=0.1, wear_cost=0.015)


def series(column: str, scale: float) -> Site:
    return {"column": column, "scale": scale}


def campus(rng: random.Random, points: int = 2, copies: int = 1) -> Site:
    chp = dict(count=3, start_cost=18, running_cost=3, energy_cost=0.006, min_up="2h", min_down="1h")
    boiler = dict(count=4, start_cost=3, min_up="1h")
    chiller = dict(count=5, start_cost=2.5, min_up="1h", min_down="30min")
    absorber = dict(count=3, start_cost=6, min_up="2h", min_down="1h")

    units = {}
    for i in range(copies):
        units[f"chp_{i}"] = machine(rng, 420, {"electricity": 1, "heat": 1.25}, {"gas": 2.9}, points, **chp)
        units[f"boiler_{i}"] = machine(rng, 1700, {"heat": 1}, {"gas": 1.1}, 2, **boiler)
        units[f"chiller_{i}"] = machine(rng, 1150, {"cooling": 1}, {"electricity": 0.19}, points, **chiller)
        units[f"absorber_{i}"] = machine(rng, 1200, {"cooling": 1}, {"heat": 0.9}, 2, **absorber)

    return {
        "carriers": {"electricity": {}, "gas": {}, "heat": {"dump": True}, "cooling": {"dump": True}},
        "networks": {
            "grid": {
                "carrier": "electricity",
                "buy": "price",
                "sell": series("price", 0.35),
                "max_import": 5000 * copies,
                "max_export": 800 * copies,
                "demand_charge": {"price": 10, "peak_so_far": 2000 * copies},
            },
            "gas": {"carrier": "gas", "buy": round(rng.uniform(0.03, 0.04), 4)},
        },
        "loads": {
            name: {"carrier": carrier, "power": series(name, copies)}
            for name, carrier in (("power", "electricity"), ("heat", "heat"), ("cooling", "cooling"))
        },
        "renewables": {"pv": {"carrier": "electricity", "power": series("sun", 1100 * copies)}},
        "units": units,
        "storages": {
            "battery": battery(rng, 1800 * copies),
            "hot": storage(rng, "heat", 4500 * copies, loss_per_hour=0.003),
            "cold": storage(rng, "cooling", 5000 * copies, loss_per_hour=0.003),
        },
    }


def generators(rng: random.Random, sizes: list[float], points: int, **keys: Any) -> Site:
    units = {}
    for i, size in enumerate(sizes):
        hours = rng.randint(1, 5)
        cost = round(size * rng.uniform(0.02, 0.05))
        units[f"set_{i}"] = machine(
            rng,
            size,
            {"electricity": 1},
            {"fuel": rng.uniform(2.4, 3)},
            points,
            min_up=f"{hours}h",
            min_down=f"{hours}h",
            running_cost=round(size / 150),
            start_cost=[{"after": "0h", "cost": cost}, {"after": "7h", "cost": 2 * cost}],
            **keys,
        )
    return {
        "carriers": {"electricity": {"reserve": {"power": series("power", 0.1)}}, "fuel": {}},
        "networks": {"fuel": {"carrier": "fuel", "buy": 0.09}},
        "loads": {"power": {"carrier": "electricity", "power": "power"}},
        "units": units,
    }


def island(rng: random.Random) -> Site:
    site = generators(rng, [1300, 1100, 700, 450], 3, ramp=1200, max_starts_per_day=2)
    site["units"]["set_0"]["initial"] = {"running": True, "output": 900}
    return {
        **site,
        "renewables": {"pv": {"carrier": "electricity", "power": series("sun", 2400)}},
        "storages": {"battery": battery(rng, 2500)},
    }


def write(folder: Path, kind: str, seed: int) -> Path:
    rng = random.Random(f"{kind} {seed}")
    name = f"{kind}-{seed}"
    (folder / f"{name}.csv").write_text(data_rows(rng))

    makers: dict[str, Callable[[], Site]] = {
        "campus": lambda: campus(rng),
        "curves": lambda: campus(rng, points=5),
        "island": lambda: island(rng),
        "large": lambda: campus(rng, copies=5),
        "fleet": lambda: generators(rng, [800, 700, 400, 350, 300, 250, 200, 150, 120, 100], 2),
    }

    horizon = [{"step": "15min", "count": 8}, {"step": "1h", "count": 22}]
    if kind == "fleet":
        horizon = [{"step": "1h", "count": 24}]

    site = {
        "version": 1,
        "name": name,
        "timezone": "UTC",
        "horizon": horizon,
        "data": [f"{name}.csv"],
        **makers[kind](),
    }

    path = folder / f"{name}.yaml"
    path.write_text(yaml.safe_dump(site, sort_keys=False))
    return path
