"""Cost against time: rhems beside plain lp_solve, CBC and HiGHS, the peers on the model that rhems exports."""
import math
import statistics
from dataclasses import dataclass
from pathlib import Path

from tools.dev.bench import peers
from tools.dev.bench.cases import Case, generated_cases, reference_cases

SHORT_S = 1
LONG_S = 5
NEAR = 0.001
SLACK_PERCENT = 0.02
PEERS = {"lp_solve": peers.lp_solve, "CBC": peers.cbc, "HiGHS": peers.highs}
RIVALS = ["CBC", "HiGHS"]  # the peers that the targets compare with

BySolver = dict[str, float]


@dataclass
class Result:
    """Each field has rhems and then the peers. Costs are percent above the best known."""

    short_percent: BySolver
    long_percent: BySolver
    seconds_to_near: BySolver

    def time_ratio(self) -> float:
        """A solver that never came near counts as having done so at the end of its run."""
        fastest_rival_s = min(self.seconds_to_near[name] for name in RIVALS)
        return min(self.seconds_to_near["rhems"], LONG_S) / min(fastest_rival_s, LONG_S)

    def is_beaten(self) -> bool:
        best_rival_percent = min(self.short_percent[name] for name in RIVALS)
        return self.short_percent["rhems"] > best_rival_percent + SLACK_PERCENT


def measure(case: Case, model: Path) -> Result:
    # rhems has a run for each time limit. A peer's long run serves for both.
    short_run = peers.rhems(case, SHORT_S, "--mps", str(model))
    long_traces = {"rhems": peers.rhems(case, LONG_S)}
    for name, solve in PEERS.items():
        long_traces[name] = solve(model, LONG_S)
    short_traces = {**long_traces, "rhems": short_run}

    best = case.optimum or min(trace.cost_at(math.inf) for trace in [short_run, *long_traces.values()])

    def percent(cost: float) -> float:
        return max(0, 100 * (cost - best) / abs(best))

    return Result(
        {name: percent(trace.cost_at(SHORT_S)) for name, trace in short_traces.items()},
        {name: percent(trace.cost_at(LONG_S)) for name, trace in long_traces.items()},
        {name: trace.time_to(best + NEAR * abs(best)) for name, trace in long_traces.items()},
    )


def cell(value: float) -> str:
    if math.isinf(value):
        return f"{'-':>9}"
    decimals = 3 if value < 100 else 0
    return f"{value:9.{decimals}f}"


def print_headings() -> None:
    titles = [f"% above the best, {SHORT_S} s", f"{LONG_S} s", "seconds to 0.1 %"]
    names = "".join(f"{name:>9}" for name in ["rhems", *PEERS])
    print()
    print(" " * 24 + " |".join(f"{title:>36}" for title in titles))
    print(" " * 24 + f"{names} |{names} |{names}   ratio")


def print_row(case: Case, result: Result) -> None:
    groups = [result.short_percent, result.long_percent, result.seconds_to_near]
    cells = " |".join("".join(map(cell, group.values())) for group in groups)
    print(f"{case.name:24}{cells}{result.time_ratio():8.2f}", flush=True)


def print_summary(title: str, results: list[Result]) -> None:
    worst_short = max(result.short_percent["rhems"] for result in results)
    worst_long = max(result.long_percent["rhems"] for result in results)
    beaten = [result for result in results if result.is_beaten()]
    time_ratio = statistics.geometric_mean(result.time_ratio() for result in results)
    print(
        f"{title}: worst cost {worst_short:.3f} % at {SHORT_S} s (target 0.1), "
        f"{worst_long:.3f} % at {LONG_S} s (0.03); "
        f"dearer than a peer at {SHORT_S} s in {len(beaten)} of {len(results)} (0); "
        f"time ratio {time_ratio:.2f} (0.33)"
    )


def run(scratch: Path) -> None:
    print(peers.versions())
    for title, cases in (("reference", reference_cases()), ("generated", generated_cases(scratch))):
        if not cases:
            continue

        print_headings()
        results = []
        for case in cases:
            result = measure(case, scratch / "model.mps")
            print_row(case, result)
            results.append(result)
        print_summary(title, results)
