"""Cost against time: rhems beside plain lp_solve, CBC and HiGHS, the peers on the model that rhems exports."""
import math
import statistics
from dataclasses import dataclass
from pathlib import Path

from tools.dev.bench import peers
from tools.dev.bench.cases import Case, generated_cases, reference_cases

SHORT_S, LONG_S = 1, 5
NEAR = 0.001
SLACK_PERCENT = 0.02
PEERS = {"lp_solve": peers.lp_solve, "CBC": peers.cbc, "HiGHS": peers.highs}


@dataclass
class Result:
    """Each list has rhems and then the peers. Costs are percent above the best known."""

    short: list[float]
    long: list[float]
    seconds: list[float]

    def ratio(self) -> float:
        """A solver that never came near counts as having done so at the end of its run."""
        return min(self.seconds[0], LONG_S) / min(*self.seconds[2:], LONG_S)


def measure(case: Case, model: Path) -> Result:
    short = peers.ours(case, SHORT_S, "--mps", str(model))
    traces = [peers.ours(case, LONG_S)] + [solve(model, LONG_S) for solve in PEERS.values()]
    best = case.optimum or min(trace.cost_at(math.inf) for trace in [short, *traces])

    def percent(cost: float) -> float:
        return max(0, 100 * (cost - best) / abs(best))

    return Result(
        [percent(trace.cost_at(SHORT_S)) for trace in [short, *traces[1:]]],
        [percent(trace.cost_at(LONG_S)) for trace in traces],
        [trace.time_to(best + NEAR * abs(best)) for trace in traces],
    )


def cells(values: list[float]) -> str:
    return "".join(
        f"{'-':>9}" if math.isinf(value) else f"{value:9.{3 if value < 100 else 0}f}" for value in values
    )


def summarise(title: str, results: list[Result]) -> None:
    beaten = sum(result.short[0] > min(result.short[2:]) + SLACK_PERCENT for result in results)
    print(
        f"{title}: worst cost {max(result.short[0] for result in results):.3f} % at {SHORT_S} s (target 0.1), "
        f"{max(result.long[0] for result in results):.3f} % at {LONG_S} s (0.03); "
        f"dearer than a peer at {SHORT_S} s in "
        f"{beaten} of {len(results)} (0); "
        f"time ratio {statistics.geometric_mean(r.ratio() for r in results):.2f} (0.33)"
    )


def run(scratch: Path) -> None:
    print(peers.versions())
    names = "".join(f"{name:>9}" for name in ["rhems", *PEERS])
    for title, cases in (("reference", reference_cases()), ("generated", generated_cases(scratch))):
        if not cases:
            continue
        print(
            f"\n{'':24}{f'% above the best, {SHORT_S} s':>36} |{f'{LONG_S} s':>36} |{'seconds to 0.1 %':>36}\n"
            f"{'':24}{names} |{names} |{names}   ratio"
        )
        results = []
        for case in cases:
            result = measure(case, scratch / "model.mps")
            results.append(result)
            print(
                f"{case.name:24}{cells(result.short)} |{cells(result.long)} |{cells(result.seconds)}"
                f"{result.ratio():8.2f}",
                flush=True,
            )
        summarise(title, results)
