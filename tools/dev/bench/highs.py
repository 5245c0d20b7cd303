"""Solves one of our MPS files with the HiGHS inside SciPy, and prints its log. Arguments: FILE SECONDS"""
import sys
from collections import defaultdict

import numpy as np
from scipy.optimize import Bounds, LinearConstraint, milp
from scipy.sparse import coo_matrix


def read_sections(path: str) -> dict[str, list[list[str]]]:
    sections: dict[str, list[list[str]]] = defaultdict(list)
    name = ""
    with open(path) as lines:
        for line in lines:
            if line.startswith(" "):
                sections[name].append(line.split())
            else:
                name = line.split()[0]
    return sections


def solve(path: str, seconds: float) -> None:
    sections = read_sections(path)
    kinds = np.array([kind for kind, _ in sections["ROWS"]])
    rows = {name: i for i, (_, name) in enumerate(sections["ROWS"])}
    columns: dict[str, int] = {}
    entries, integers, in_integers = [], [], False
    for column, row, value in sections["COLUMNS"]:
        if column == "MARKER":
            in_integers = value == "'INTORG'"
            continue
        if column not in columns:
            columns[column] = len(columns)
            integers.append(in_integers)
        entries.append((float(value), rows[row], columns[column]))
    values, row_of, column_of = zip(*entries)
    matrix = coo_matrix((values, (row_of, column_of))).tocsr()
    sides = np.zeros(len(rows))
    for _, row, value in sections["RHS"]:
        sides[rows[row]] = float(value)
    bounds = {"LO": np.zeros(len(columns)), "UP": np.full(len(columns), np.inf)}
    for kind, _, column, value in sections["BOUNDS"]:
        bounds[kind][columns[column]] = float(value)
    constraints = LinearConstraint(
        matrix[1:], np.where(kinds == "L", -np.inf, sides)[1:], np.where(kinds == "G", np.inf, sides)[1:]
    )
    print("model read", flush=True)
    result = milp(
        matrix[0].toarray()[0],
        constraints=constraints,
        integrality=integers,
        bounds=Bounds(bounds["LO"], bounds["UP"]),
        options={"disp": True, "time_limit": seconds, "mip_rel_gap": 1e-6},
    )
    print(f"best {result.fun}", flush=True)


if __name__ == "__main__":
    solve(sys.argv[1], float(sys.argv[2]))
