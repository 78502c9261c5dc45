"""Cold runs of one synthetic fleet under TOOL06, and under the hourly flaring tool.

Usage: python -m benchmarks.flares [SITES]      (20 by default; each takes about 56 MB of temporary space)
"""

import resource
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks.fleet import run
from benchmarks.measure import process, report

TOOLS, REPEATS = ("EB28", "TOOL06"), 3


def cold_run(root: Path) -> tuple[float, float]:
    """Seconds on the clock, and seconds of CPU, which other work on the machine disturbs less."""
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    seconds = run(root, cold=True).seconds
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    return seconds, after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime


def main(sites: int) -> None:
    with TemporaryDirectory() as folder:
        for tool in TOOLS:
            process(sys.executable, Path(__file__).with_name("make-fleet"), Path(folder, tool), str(sites), tool)
        rounds = [{tool: cold_run(Path(folder, tool)) for tool in TOOLS} for _ in range(REPEATS)]
    for at, measure in enumerate(("time", "CPU time")):
        hourly, by_minute = (min(each[tool][at] for each in rounds) for tool in TOOLS)
        report(f"A cold run of {sites} sites under EB28, {measure}", hourly, "s")
        report(f"The same under TOOL06 ÷ EB28, {measure}", by_minute / hourly, "×", 1.2)


if __name__ == "__main__":
    main(int(sys.argv[1]) if len(sys.argv) > 1 else 20)
