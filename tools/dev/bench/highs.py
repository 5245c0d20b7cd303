"""Solves one of our MPS files with the HiGHS inside SciPy, and prints its log. Arguments: FILE SECONDS"""
import sys
from collections import defaultdict
from typing import Any

import numpy as np
from scipy.optimize import Bounds, LinearConstraint, milp
from scipy.sparse import coo_matrix

Records = list[list[str]]  # the lines of one section, split into words


def read_sections(path: str) -> dict[str, Records]:
    sections: dict[str, Records] = defaultdict(list)
    name = ""
    with open(path) as lines:
        for line in lines:
            if line.startswith(" "):
                sections[name].append(line.split())
            else:
                name = line.split()[0]
    return sections


def read_matrix(records: Records, rows: dict[str, int]) -> tuple[Any, dict[str, int], list[bool]]:
    """Returns the matrix, the index of each column, and whether each is integer."""
    columns: dict[str, int] = {}
    is_integer = []
    entries = []
    in_integer_block = False
    for column, row, value in records:
        if column == "MARKER":
            in_integer_block = value == "'INTORG'"
            continue

        if column not in columns:
            columns[column] = len(columns)
            is_integer.append(in_integer_block)
        entries.append((float(value), rows[row], columns[column]))

    values, row_indexes, column_indexes = zip(*entries)
    return coo_matrix((values, (row_indexes, column_indexes))).tocsr(), columns, is_integer


def read_row_limits(sections: dict[str, Records], rows: dict[str, int]) -> tuple[Any, Any]:
    right_sides = np.zeros(len(rows))
    for _, row, value in sections["RHS"]:
        right_sides[rows[row]] = float(value)

    senses = np.array([sense for sense, _ in sections["ROWS"]])
    lower = np.where(senses == "L", -np.inf, right_sides)
    upper = np.where(senses == "G", np.inf, right_sides)
    return lower, upper


def read_bounds(records: Records, columns: dict[str, int]) -> Any:
    bounds = {"LO": np.zeros(len(columns)), "UP": np.full(len(columns), np.inf)}
    for kind, _, column, value in records:
        bounds[kind][columns[column]] = float(value)
    return Bounds(bounds["LO"], bounds["UP"])


def solve(path: str, seconds: float) -> None:
    sections = read_sections(path)
    rows = {name: i for i, (_, name) in enumerate(sections["ROWS"])}
    matrix, columns, is_integer = read_matrix(sections["COLUMNS"], rows)
    lower, upper = read_row_limits(sections, rows)
    bounds = read_bounds(sections["BOUNDS"], columns)

    # The first row is the objective.
    objective = matrix[0].toarray()[0]
    constraints = LinearConstraint(matrix[1:], lower[1:], upper[1:])
    print("model read", flush=True)

    options = {"disp": True, "time_limit": seconds, "mip_rel_gap": 1e-6}
    result = milp(objective, constraints=constraints, integrality=is_integer, bounds=bounds, options=options)
    print(f"best {result.fun}", flush=True)


if __name__ == "__main__":
    solve(sys.argv[1], float(sys.argv[2]))
