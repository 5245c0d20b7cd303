"""Prints the examples' synthetic data: config/examples/synthetic.csv, or with the argument `year`, year.csv."""
import math
import random
import sys
from datetime import datetime, timedelta

COLUMNS = ["electricity", "heat", "cooling", "steam", "sun", "wind", "water", "temperature", "spot"]
FIRST_MONDAY = datetime(2026, 3, 2)
DAYS = 14
WEEKEND_ACTIVITY = 0.55


def bump(hour: float, centre: float, width: float) -> float:
    """A bell curve that is 1 at its centre."""
    return math.exp(-(((hour - centre) / width) ** 2))


def noisy_row(rng: random.Random, stamp: str, values: list[float], number_format: str) -> str:
    cells = [format(value * rng.uniform(0.98, 1.02), number_format) for value in values]
    return ",".join([stamp, *cells])


def fortnight_rows() -> list[str]:
    """Hourly, for Central European time. All but temperature (C) and spot (per kWh) are shares of a peak."""
    rng = random.Random(1)
    lines = [",".join(["time", *COLUMNS])]
    wind = 0.4
    for day in range(DAYS):
        is_weekend = day % 7 >= 5
        busy = WEEKEND_ACTIVITY if is_weekend else 1.0
        clear = rng.uniform(0.55, 1)
        warmth = rng.uniform(-2, 2)

        for hour in range(24):
            middle = hour + 0.5
            morning_peak = bump(middle, 8, 2)
            evening_peak = bump(middle, 19, 2)

            electricity = 0.52 + 0.46 * busy * bump(middle, 13, 5)
            heat = 0.42 - 0.02 * warmth + 0.5 * busy * bump(middle, 7.5, 2.5) + 0.25 * bump(middle, 19.5, 2.5)
            cooling = 0.22 + 0.02 * warmth + 0.72 * busy * bump(middle, 15, 4)
            steam = 0.25 + 0.72 * busy if 7 <= hour < 19 else 0.25
            sun = clear * max(0, math.sin(math.pi * (middle - 6.5) / 12))
            wind = min(1, max(0, 0.85 * wind + 0.06 + rng.uniform(-0.15, 0.15)))
            water = 0.65 + 0.3 * math.sin(2 * math.pi * (day * 24 + middle) / 84)
            celsius = 9 + warmth + 7 * math.sin(2 * math.pi * (middle - 9) / 24)
            spot = 0.07 + 0.07 * morning_peak + 0.12 * evening_peak - 0.07 * clear * bump(middle, 13, 2.5)

            stamp = FIRST_MONDAY + timedelta(days=day, hours=hour)
            values = [electricity, heat, cooling, steam, sun, wind, water, celsius, spot]
            lines.append(noisy_row(rng, f"{stamp:%Y-%m-%dT%H:%M}+01:00", values, ".3f"))
    return lines


def year_rows() -> list[str]:
    """Hourly through 2025, in UTC. Loads and sun are shares of a peak, and spot is per kWh."""
    rng = random.Random(2)
    lines = ["time,electricity,heat,cooling,sun,spot"]
    warm_spell = 0.0
    for day in range(366):
        midnight = datetime(2024, 12, 31, 23) + timedelta(days=day)
        is_weekend = (midnight + timedelta(hours=1)).weekday() >= 5
        busy = WEEKEND_ACTIVITY if is_weekend else 1.0
        summer = -math.cos(2 * math.pi * (day - 20) / 365)
        daylight_hours = 12 - 4 * math.cos(2 * math.pi * (day + 10) / 365)
        warm_spell = 0.75 * warm_spell + rng.gauss(0, 2)
        clear = rng.uniform(0.3, 1)

        for hour in range(24):
            middle = hour + 0.5
            celsius = 11 + 10 * summer + warm_spell + 4 * math.sin(2 * math.pi * (middle - 9) / 24)
            angle_from_noon = math.pi * min(1, abs(middle - 12.5) / daylight_hours)

            electricity = 0.52 + 0.46 * busy * bump(middle, 13, 5)
            heat = 0.12 + 0.03 * max(0, 16 - celsius) + 0.15 * busy * bump(middle, 7.5, 2.5)
            cooling = 0.1 + 0.045 * max(0, celsius - 15) + 0.15 * busy * bump(middle, 15, 4)
            sun = clear * daylight_hours / 18 * max(0, math.cos(angle_from_noon))
            spot = 0.09 - 0.015 * summer + 0.05 * bump(middle, 8, 2) + 0.09 * bump(middle, 19, 2) - 0.08 * sun

            stamp = midnight + timedelta(hours=hour)
            values = [electricity, heat, cooling, sun, spot]
            lines.append(noisy_row(rng, f"{stamp:%Y-%m-%dT%H:%M}Z", values, ".3g"))
    return lines


if __name__ == "__main__":
    rows = year_rows() if sys.argv[1:] == ["year"] else fortnight_rows()
    print("\n".join(rows))
