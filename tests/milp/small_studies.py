"""Small random studies, and their optimum by enumeration. The model here shares no code with rhems."""
import itertools
import math
import random

import numpy as np
from scipy.optimize import Bounds, LinearConstraint, milp

STEPS = 5


def machine(rng, main, size, inputs, also=None):
    least = rng.choice([0.3, 0.5, 0.7])
    unit = {
        "produces": {main: [least * size, size]},
        "consumes": {
            name: [round(ratio * size * (least + 0.1)), round(ratio * size)] for name, ratio in inputs.items()
        },
        "start_cost": rng.choice([0, 3, 12]),
        "running_cost": rng.choice([0, 2]),
        "min_up": f"{rng.choice([0, 2, 3])}h",
        "min_down": f"{rng.choice([0, 0, 2])}h",
    }
    if also:
        unit["produces"][also] = [round(1.3 * least * size), round(1.2 * size)]
    return unit


def catalogue(rng):
    units = {}
    for name in ("chp_a", "chp_b"):
        size = rng.randint(8, 45) * 10
        units[name] = machine(rng, "power", size, {"gas": rng.uniform(2.5, 2.9)}, "heat")
        units[name]["build"] = {"up_to": rng.randint(1, 2), "cost": size * rng.randint(250, 800), "choice": "chp"}
    units["boiler"] = machine(rng, "heat", rng.randint(15, 30) * 10, {"gas": 1.1})
    units["boiler"]["build"] = {"up_to": 2, "cost": rng.randint(5, 30) * 1000, "upkeep": 300, "slot": "room"}
    units["old"] = machine(rng, "heat", 100, {"gas": 1.4})
    if rng.random() < 0.5:
        units["pump"] = machine(rng, "heat", 100, {"power": 0.35})
        costs = [{"size": 0.5, "cost": 15000}, {"size": 1.5, "cost": 32000}, {"size": 3, "cost": 45000}]
        units["pump"]["build"] = {"up_to": 1, "cost": costs, "fixed": {"power": 4}, "subsidy": 400, "slot": "room"}
    return units


def small_study(seed):
    """Returns the study, and its data by column."""
    rng = random.Random(seed)
    count = 2 * STEPS
    data = {
        "power": [rng.randint(60, 420) for _ in range(count)],
        "heat": [rng.randint(20, 400) for _ in range(count)],
        "sun": [rng.choice([0, 30, 100]) for _ in range(count)],
        "price": [round(rng.uniform(0.04, 0.3), 3) for _ in range(count)],
    }
    study = {
        "version": 1,
        "name": f"small {seed}",
        "data": ["data.csv"],
        "horizon": [{"step": "1h", "count": STEPS}],
        "design": {
            "lifetime_years": 12,
            "discount_rate": rng.choice([0, 0.06]),
            "periods": [
                {"start": "2026-03-02T00:00Z", "weight": rng.randint(300, 900)},
                {"start": f"2026-03-02T0{STEPS}:00Z", "weight": rng.choice([0, 200, 700])},
            ],
            "slots": {"room": rng.randint(1, 3)},
            "areas": {"roof": rng.randint(50, 300)},
        },
        "carriers": {"power": {}, "heat": {"dump": rng.random() < 0.7}, "gas": {}},
        "networks": {
            "grid": {"carrier": "power", "buy": "price", "co2": 0.5, "connection_cost": rng.choice([0, 40])},
            "gas": {"carrier": "gas", "buy": 0.04, "co2": 0.2, "connection_cost": rng.choice([0, 5])},
        },
        "loads": {name: {"carrier": name, "power": name} for name in ("power", "heat")},
        "units": catalogue(rng),
        "co2": {"price": rng.choice([0, 0.05])},
    }
    if rng.random() < 0.3:
        study["networks"]["gas"]["build"] = {"up_to": 1, "cost": 40000}
    if rng.random() < 0.5:
        build = {"up_to": 3, "cost": rng.randint(60, 220) * 1000, "area": {"roof": 100}}
        study["renewables"] = {"pv": {"carrier": "power", "power": "sun", "build": build}}
    if rng.random() < 0.5:
        cost = rng.choice([6000, [{"size": 0.5, "cost": 7000}, {"size": 2, "cost": 12000}]])
        tank = {"carrier": "heat", "capacity": 200, "max_charge": 80, "max_discharge": 100, "min_soc": 0.1}
        study["storages"] = {"tank": {**tank, "loss_per_hour": 0.02, "build": {"up_to": 2, "cost": cost}}}
    if rng.random() < 0.35:
        hours = STEPS * sum(period["weight"] for period in study["design"]["periods"])
        study["co2"]["cap"] = {"mass": hours * rng.randint(100, 135), "per": "year"}
    return study, data


def data_text(data):
    rows = [",".join(["time", *data])]
    rows += [",".join([f"2026-03-02T0{i}:00Z", *(str(v[i]) for v in data.values())]) for i in range(2 * STEPS)]
    return "\n".join(rows) + "\n"


class Program:
    """A sum is a list of (factor, variable)."""

    def __init__(self):
        self.variables, self.rows = [], []

    def variable(self, low=0.0, high=math.inf, cost=0.0, integer=False):
        self.variables.append((low, high, cost, integer))
        return len(self.variables) - 1

    def row(self, terms, low=-math.inf, high=math.inf):
        self.rows.append((terms, low, high))

    def solve(self):
        matrix = np.zeros((len(self.rows), len(self.variables)))
        for line, (terms, _, _) in zip(matrix, self.rows):
            for factor, variable in terms:
                line[variable] += factor
        low, high, cost, integer = (np.array(values, float) for values in zip(*self.variables))
        rows = LinearConstraint(matrix, [row[1] for row in self.rows], [row[2] for row in self.rows])
        options = {"mip_rel_gap": 1e-8, "presolve": False}
        result = milp(cost, constraints=rows, bounds=Bounds(low, high), integrality=integer, options=options)
        return result.fun if result.success else math.inf


def alternatives(asset, integer):
    """Each is (copies, least size, largest size, price at the least, price at the largest)."""
    build = asset.get("build")
    if not build:
        return [(1, 1, 1, 0, 0)]
    if isinstance(build["cost"], list):
        pieces = itertools.pairwise(build["cost"])
        return [(0, 0, 0, 0, 0)] + [(1, a["size"], b["size"], a["cost"], b["cost"]) for a, b in pieces]
    if integer:
        return [(n, 1, 1, build["cost"], build["cost"]) for n in range(build["up_to"] + 1)]
    return [(1, 0, build["up_to"], 0, build["up_to"] * build["cost"])]


def add_unit(program, unit, choice, size, weight, flows):
    copies, _, largest = choice[:3]
    on = [program.variable(0, copies, 0, True) for _ in range(STEPS)]
    starts = [program.variable(0, copies, weight * unit["start_cost"]) for _ in range(STEPS)]

    # The period is cyclic: the index -1 is its last step.
    for t in range(STEPS):
        # start(t) >= on(t) - on(t - 1)
        program.row([(1, starts[t]), (-1, on[t]), (1, on[t - 1])], low=0)

        # The starts of the last min_up hours are still on, and those of the last min_down hours were off before.
        up = int(unit["min_up"][0])
        program.row([(1, starts[t - k]) for k in range(up)] + [(-1, on[t])], high=0)
        down = int(unit["min_down"][0])
        program.row([(1, starts[t - k]) for k in range(down)] + [(1, on[t - down])], high=copies)

        # running = size x on, linearised; load is the part of it above the minimum load.
        running = program.variable(cost=weight * unit["running_cost"])
        load = program.variable()
        program.row([(1, load), (-1, running)], high=0)
        program.row([(1, running), (-largest, on[t])], high=0)
        program.row([(1, running), (-copies, size)], high=0)
        program.row([(1, running), (-copies, size), (-largest, on[t])], low=-largest * copies)

        for sign, side in ((1, "produces"), (-1, "consumes")):
            for carrier, (least, most) in unit[side].items():
                fixed = unit.get("build", {}).get("fixed", {}).get(carrier, 0)
                flows[carrier, t] += [
                    (sign * fixed, on[t]),
                    (sign * (least - fixed), running),
                    (sign * (most - least), load),
                ]


def add_tank(program, tank, size, flows):
    levels = [program.variable() for _ in range(STEPS)]
    for t in range(STEPS):
        power = program.variable(low=-math.inf)
        program.row([(1, levels[t]), (tank["loss_per_hour"] - 1, levels[t - 1]), (1, power)], 0, 0)
        for variable, least, most in (
            (levels[t], tank["min_soc"] * tank["capacity"], tank["capacity"]),
            (power, -tank["max_charge"], tank["max_discharge"]),
        ):
            program.row([(1, variable), (-least, size)], low=0)
            program.row([(1, variable), (-most, size)], high=0)
        flows["heat", t].append((1, power))


def design_cost(study, data, assets, chosen):
    rate, years = study["design"]["discount_rate"], study["design"]["lifetime_years"]
    annuity = rate / (1 - (1 + rate) ** -years) if rate else 1 / years

    program = Program()
    sizes = {}
    fixed = 0.0
    emitted = []
    for name, (copies, least, largest, low_price, high_price) in chosen.items():
        build = assets[name].get("build", {})
        slope = (high_price - low_price) / (largest - least) if largest > least else 0
        fixed += copies * annuity * (low_price - slope * least)
        sizes[name] = program.variable(
            least, largest, copies * (annuity * slope + build.get("upkeep", 0) - build.get("subsidy", 0))
        )

    if "pv" in sizes:
        program.row([(100, sizes["pv"])], high=study["design"]["areas"]["roof"])
    peaks = {name: program.variable(cost=network["connection_cost"]) for name, network in study["networks"].items()}

    for number, period in enumerate(study["design"]["periods"]):
        weight = period["weight"]
        now = {name: values[number * STEPS :] for name, values in data.items()}
        flows = {(carrier, t): [] for carrier in study["carriers"] for t in range(STEPS)}
        for name, unit in study["units"].items():
            add_unit(program, unit, chosen[name], sizes[name], weight, flows)
        if "tank" in sizes:
            add_tank(program, assets["tank"], sizes["tank"], flows)
        for t in range(STEPS):
            for name, network in study["networks"].items():
                energy_price = now["price"][t] if name == "grid" else network["buy"]
                price = energy_price + study["co2"]["price"] * network["co2"]
                bought = program.variable(high=math.inf if chosen[name][0] else 0, cost=weight * price)
                program.row([(1, bought), (-1, peaks[name])], high=0)
                flows[network["carrier"], t].append((1, bought))
                emitted.append((weight * network["co2"], bought))
            if "pv" in sizes:
                flows["power", t].append((1, program.variable()))
                program.row([flows["power", t][-1], (-now["sun"][t], sizes["pv"])], high=0)
            for carrier, settings in study["carriers"].items():
                load = now[carrier][t] if carrier in now else 0
                program.row(flows[carrier, t], load, math.inf if settings.get("dump") else load)
    program.row(emitted, high=study["co2"].get("cap", {}).get("mass", math.inf))
    return fixed + program.solve()


def enumerate_designs(study, data):
    """The cost of the best design with each set of copies; infinite where it cannot serve."""
    integer = {**study["units"], **study["networks"]}
    assets = {**integer, **study.get("renewables", {}), **study.get("storages", {})}
    costs = {}
    for choices in itertools.product(*(alternatives(asset, name in integer) for name, asset in assets.items())):
        chosen = dict(zip(assets, choices))
        copies = {name: chosen[name][0] for name, asset in integer.items() if "build" in asset}
        slots = copies["boiler"] + copies.get("pump", 0)
        if not (copies["chp_a"] and copies["chp_b"]) and slots <= study["design"]["slots"]["room"]:
            key = frozenset(copies.items())
            costs[key] = min(costs.get(key, math.inf), design_cost(study, data, assets, chosen))
    return costs
