"""`check` against `run` on one farm with a year of invented one-minute logs, and the memory of that year's pack.

Usage: python -m benchmarks.periods [check]      (`check` leaves out the pack)
"""

import shutil
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks.measure import COMMAND, process, report

SITE, NAME, REPEATS = "farm-0000", "MP1", 3
PERIOD = f'\n[[monitoring_periods]]\nname = "{NAME}"\nfrom = 2023-01-01\nto = 2023-12-31\n'


def write_farm(root: Path) -> None:
    process(sys.executable, Path(__file__).with_name("make-fleet"), root, "1")
    with (root / "sites" / SITE / "site.toml").open("a", encoding="utf-8") as settings:
        settings.write(PERIOD)


def checked(root: Path) -> float:
    """The seconds that `check` takes. The farm declares no meters, so it exits 1."""
    cost = process(COMMAND, "check", root, SITE, "--period", NAME, allowed=(1,))
    if "Not sealed yet" not in cost.output:  # a site that is left out exits 1 too, and much sooner
        sys.exit(f"check gave no figures:\n{cost.output}")
    return cost.seconds


def one_round(root: Path) -> tuple[float, float, float, float]:
    """The seconds of `check` and `run` on a new workspace, and of both again once that run has filled the cache."""
    shutil.rmtree(root / "output", ignore_errors=True)
    return checked(root), process(COMMAND, "run", root).seconds, checked(root), process(COMMAND, "run", root).seconds


def main(*, with_pack: bool) -> None:
    with TemporaryDirectory() as folder:
        root = Path(folder)
        write_farm(root)
        check, run, check_again, run_again = map(min, zip(*(one_round(root) for _ in range(REPEATS)), strict=True))
        report("Floor: a cold run of one farm with a year of minute logs", run, "s")
        report("Its check, with no cache ÷ floor", check / run, "×", 0.5)
        report("Its check after a run ÷ a run with nothing changed", check_again / run_again, "×", 0.5)
        if with_pack:
            shutil.rmtree(root / "output")
            draft = process(COMMAND, "pack", root, SITE, "--period", NAME)
            process(COMMAND, "seal", root, SITE, "--period", NAME)
            sealed = process(COMMAND, "pack", root, SITE, "--period", NAME)
            report("Its pack, once sealed ÷ floor", sealed.seconds / run, "×")
            report("Peak memory of its pack, sealed or not", max(draft.peak_mb, sealed.peak_mb), "MB", 1000)


if __name__ == "__main__":
    main(with_pack=len(sys.argv) == 1) if sys.argv[1:] in ([], ["check"]) else sys.exit(__doc__)
