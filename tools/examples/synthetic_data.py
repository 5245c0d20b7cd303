"""Prints the examples' synthetic data: python3 tools/examples/synthetic_data.py > config/examples/synthetic.csv"""
import math
import random
from datetime import datetime, timedelta

COLUMNS = ["electricity", "heat", "cooling", "steam", "sun", "wind", "water", "temperature", "spot"]
FIRST_MONDAY = datetime(2026, 3, 2)
DAYS = 14


def bump(hour: float, centre: float, width: float) -> float:
    return math.exp(-(((hour - centre) / width) ** 2))


def rows() -> list[str]:
    """Hourly, for Central European time. All but temperature (C) and spot (per kWh) are shares of a peak."""
    rng = random.Random(1)
    lines = [",".join(["time", *COLUMNS])]
    wind = 0.4
    for day in range(DAYS):
        busy = 0.55 if day % 7 >= 5 else 1.0
        clear, warmth = rng.uniform(0.55, 1), rng.uniform(-2, 2)
        for hour in range(24):
            middle = hour + 0.5
            wind = min(1, max(0, 0.85 * wind + 0.06 + rng.uniform(-0.15, 0.15)))
            values = [
                0.52 + 0.46 * busy * bump(middle, 13, 5),
                0.42 - 0.02 * warmth + 0.5 * busy * bump(middle, 7.5, 2.5) + 0.25 * bump(middle, 19.5, 2.5),
                0.22 + 0.02 * warmth + 0.72 * busy * bump(middle, 15, 4),
                0.25 + 0.72 * busy * (7 <= hour < 19),
                clear * max(0, math.sin(math.pi * (middle - 6.5) / 12)),
                wind,
                0.65 + 0.3 * math.sin(2 * math.pi * (day * 24 + middle) / 84),
                9 + warmth + 7 * math.sin(2 * math.pi * (middle - 9) / 24),
                0.07
                + 0.07 * bump(middle, 8, 2)
                + 0.12 * bump(middle, 19, 2)
                - 0.07 * clear * bump(middle, 13, 2.5),
            ]
            stamp = FIRST_MONDAY + timedelta(days=day, hours=hour)
            lines.append(
                f"{stamp:%Y-%m-%dT%H:%M}+01:00,"
                + ",".join(f"{value * rng.uniform(0.98, 1.02):.3f}" for value in values)
            )
    return lines


if __name__ == "__main__":
    print("\n".join(rows()))
