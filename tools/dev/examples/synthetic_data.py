"""Prints the examples' synthetic data: config/examples/synthetic.csv, or with the argument `year`, year.csv."""
import math
import random
import sys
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


def year_rows() -> list[str]:
    """Hourly through 2025, in UTC. Loads and sun are shares of a peak, and spot is per kWh."""
    rng = random.Random(2)
    lines = ["time,electricity,heat,cooling,sun,spot"]
    spell = 0.0
    for day in range(366):
        midnight = datetime(2024, 12, 31, 23) + timedelta(days=day)
        busy = 0.55 if (midnight + timedelta(hours=1)).weekday() >= 5 else 1.0
        summer = -math.cos(2 * math.pi * (day - 20) / 365)
        spell = 0.75 * spell + rng.gauss(0, 2)
        clear, daylight = rng.uniform(0.3, 1), 12 - 4 * math.cos(2 * math.pi * (day + 10) / 365)
        for hour in range(24):
            middle = hour + 0.5
            celsius = 11 + 10 * summer + spell + 4 * math.sin(2 * math.pi * (middle - 9) / 24)
            sun = clear * daylight / 18 * max(0, math.cos(math.pi * min(1, abs(middle - 12.5) / daylight)))
            values = [
                0.52 + 0.46 * busy * bump(middle, 13, 5),
                0.12 + 0.03 * max(0, 16 - celsius) + 0.15 * busy * bump(middle, 7.5, 2.5),
                0.1 + 0.045 * max(0, celsius - 15) + 0.15 * busy * bump(middle, 15, 4),
                sun,
                0.09 - 0.015 * summer + 0.05 * bump(middle, 8, 2) + 0.09 * bump(middle, 19, 2) - 0.08 * sun,
            ]
            lines.append(
                f"{midnight + timedelta(hours=hour):%Y-%m-%dT%H:%M}Z,"
                + ",".join(f"{value * rng.uniform(0.98, 1.02):.3g}" for value in values)
            )
    return lines


if __name__ == "__main__":
    print("\n".join(year_rows() if sys.argv[1:] == ["year"] else rows()))
