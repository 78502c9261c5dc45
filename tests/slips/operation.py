"""How an invented plant runs from day to day, and the instruments that record it."""

from datetime import date, timedelta

import numpy as np

from tests.slips.records import Declared, Plant, Readings, Sheet

START = date(2023, 1, 1)
HABITS = ("season", "start_up", "shutdown", "storms", "weekly", "herd_cycle")
NM3_PER_T, GJ_PER_T = 1000 / 0.716, 50.0  # of methane


class Operation:
    """Seeded draws for one plant. Every plant has noise and a mild season; `habits` add what is harder to judge."""

    def __init__(self, seed: int, habits: frozenset[str] = frozenset(), months: int = 6) -> None:
        self.random, self.habits = np.random.default_rng(seed), habits
        self.months = np.datetime64(START, "M") + np.arange(months)
        self.days = np.arange(np.datetime64(START), (self.months[-1] + 1).astype("datetime64[D]"))
        self.hours = np.arange(self.days[0], self.days[-1] + 1, dtype="datetime64[h]")
        self.day = day = np.arange(len(self.days))
        self.month_of = (self.days.astype("datetime64[M]") - self.months[0]).astype(int)
        swing = self.random.uniform(0.3, 0.6) if "season" in habits else 0.1
        self.level = 1 + swing * np.sin(2 * np.pi * (day / 365 + self.random.random()))
        if "start_up" in habits:
            self.level *= np.minimum(0.05 + day / self.random.uniform(20, 70), 1)
        self.running, self.stopped = np.ones(len(day), bool), None
        if "shutdown" in habits:
            first, length = int(self.random.integers(40, 70)), int(self.random.integers(5, 40))
            self.running[first : first + length] = False
            self.stopped = START + timedelta(first), START + timedelta(first + length - 1)
        week = np.where(day % 7 == 0, 0.0, 7 / 6) if "weekly" in habits else 1
        self.feed = self.level * week * self.around(1, 0.08) * self.running
        # A digester evens out its feed over about a week.
        digested = np.convolve(np.pad(self.level * self.around(1, 0.08), (6, 0), "edge"), np.ones(7) / 7, "valid")
        self.gas = digested * self.around(1, 0.03) * self.running
        self.storm = np.ones(len(day))
        if "storms" in habits:
            self.storm[self.random.choice(day, 5)] = self.random.uniform(2, 4, 5)

    def around(self, mean: float, spread: float, count: int | None = None) -> np.ndarray:
        """Positive draws, by default one a day, whose standard deviation is about `spread` times their mean."""
        return mean * self.random.lognormal(-(spread**2) / 2, spread, len(self.days) if count is None else count)

    def now_and_then(self, share: float) -> np.ndarray:
        """1 on a share of the running days, else 0."""
        return (self.random.random(len(self.days)) < share) * self.running * 1.0

    def air(self) -> Readings:
        return Readings("degC", 26.5 + 2 * np.sin(2 * np.pi * (self.day - 20) / 365) + self.around(1, 0.6) - 1)

    def power_used(self, kwh_a_day: float) -> np.ndarray:
        """A base load, and a part that follows the feed."""
        return kwh_a_day * (0.4 + 0.6 * self.feed) * self.around(1, 0.05) * self.running

    def herd(self, head: float, kg: float) -> tuple[np.ndarray, np.ndarray]:
        """Each day's head and mean weight. In a cycle, all the animals come as weaners and leave together."""
        heads, weights = head * self.level / self.level.max(), np.full(len(self.days), float(kg))
        if "herd_cycle" in self.habits:
            age = (self.day + self.random.integers(130)) % 130
            heads, weights = heads * (age < 120), kg * (0.25 + 1.5 * age / 120)
        return heads, weights

    def digesting(self, fed: np.ndarray) -> np.ndarray:
        """Each day's gas from a feed that a covered lagoon evens out over three weeks, in the feed's unit."""
        evened = np.convolve(np.pad(fed, (20, 0), "edge"), np.ones(21) / 21, "valid")
        return evened * self.around(1, 0.04) * self.running

    def daily(self, columns: dict[str, Readings]) -> Sheet:
        return Sheet(self.days, columns)

    def by_month(self, daily: np.ndarray, *, mean: bool = False) -> np.ndarray:
        return np.bincount(self.month_of, daily) / (np.bincount(self.month_of) if mean else 1)

    def monthly(self, columns: dict[str, Readings]) -> Sheet:
        return Sheet(self.months, columns)

    def invoice(self, key: str, unit: str, daily: np.ndarray) -> Sheet:
        billed = self.by_month(daily) * self.around(1, 0.002, len(self.months))
        return self.monthly({key: Readings(unit, billed)})

    def counter(self, key: str, unit: str, daily: np.ndarray) -> Sheet:
        """A dial that is read each midnight, the last one included."""
        dial = 40 * daily.mean() + np.append(0, daily.cumsum())
        return Sheet(np.append(self.days, self.days[-1] + 1), {key: Readings(unit, dial, "counter")})

    def tickets(self, key: str, unit: str, daily: np.ndarray, load: float) -> Sheet:
        """A truck leaves whenever about one `load` has gathered."""
        gathered = np.append(0, daily.cumsum())
        full = self.around(load, 0.15, int(1.5 * gathered[-1] / load) + 2).cumsum()
        full = full[full < gathered[-1]]
        minutes = (np.interp(full, gathered, np.arange(len(gathered))) * 1440).astype("timedelta64[m]")
        return Sheet(self.days[0] + minutes, {key: Readings(unit, np.diff(full, prepend=0).round(3), "events")})

    def samples(self, every: int, columns: dict[str, tuple[float, float, str]]) -> Sheet:
        """One sample every so many running days. Each column is given by its mean, spread and unit."""
        days = self.days[self.running][2::every]
        drawn = {key: Readings(unit, self.around(*size, len(days))) for key, (*size, unit) in columns.items()}
        return Sheet(days, drawn)

    def sorting(self, channel: str, shares: dict[str, float]) -> Sheet:
        days = self.days[self.running][3::14]
        drawn = self.random.dirichlet(300 * np.array(list(shares.values())), len(days)).T
        return Sheet(
            days, {f"{channel}.{kind}": Readings("%", 100 * each) for kind, each in zip(shares, drawn, strict=True)}
        )

    def plant(self, methodology: str, words: str, numbers: dict[str, Declared], **sheets: Sheet) -> Plant:
        return Plant(methodology, START, self.days[-1].item(), words, numbers, sheets, self.stopped)
