"""A day of a flare or burner in minute rows, whose first hour is the one under test."""

import numpy as np

from tests.transforms.series.building import MINUTE, every, mapping, parsed, site
from transforms.series.monitored import monitored
from transforms.vocabulary.site import Setting

MINUTES = every(MINUTE, "2023-01-01", 1440)
RANGES = {"flare_temperature_range": (450, 1100), "flare_flow_range": (10, 200)}
ENCLOSED = {"flare_type": "enclosed", **RANGES}
HOURLY_T = 100 * 0.6 * 0.716e-3  # 100 Nm3 at 60%, with the flaring tool's density


def day(*parts, rest):
    """Runs of (minutes, value), and then `rest`. None is no reading."""
    values = [value for minutes, value in parts for _ in range(minutes)]
    return np.array(values + [rest] * (1440 - len(values)), np.float64)


def log(columns, times=MINUTES, file="log.csv"):
    """Gas is in Nm3/h, on a meter of 150 Nm3/h."""
    held = (
        (mapping(key, "rate", capacity=150 / 3600), np.array(values) / 3600)
        if key.startswith("biogas")
        else (mapping(key, "level"), np.array(values, np.float64))
        for key, values in columns.items()
    )
    return parsed(times, *held, file=file)


def burnt(*logs, methodology="AM0013", meters=(), **parameters):
    """Steady readings keep the sums simple, so none counts as stuck."""
    files = [[each] for each in logs]
    ranges = {name: Setting(numbers=value) for name, value in parameters.items() if isinstance(value, tuple)}
    plant = site(files, stuck_time=168, **{name: value for name, value in parameters.items() if name not in ranges})
    update = {"methodology": methodology, "settings": plant.settings | ranges, "meters": meters}
    return monitored(plant.model_copy(update=update), files)


def first_hour(columns, *more, **declared):
    steady = {"biogas_to_flare": day((60, 100), rest=0), "ch4_fraction": day(rest=0.6)}
    return burnt(log(steady | columns), *more, **declared)


def efficiency(result, key="methane_unburnt_flare", sent=HOURLY_T):
    return 1 - result.channels[key].high[0] / sent
