"""The open point on a log that is read less often than it must be."""

from collections.abc import Mapping, Sequence

from checks.open_points import READING_FREQUENCY
from transforms.methodologies.catalogue import methodology
from transforms.series.journal import Journal
from transforms.series.logs import COVERING, Log
from transforms.vocabulary.findings import channel_name, duration

HOUR, DAY = 3600.0, 86400.0  # seconds
HOURLY = ("biogas_to_flare", "methane_to_flare", "flare_temperature")  # or by the minute, as the flaring tool says


def report_rare_readings(journal: Journal, logs: Mapping[str, Sequence[Log]]) -> None:
    """A rate is a spot reading that stands for its whole interval. Amounts per row and counters miss nothing."""
    method = methodology(journal.site.method)
    of_flare = float(method.flare_rules.step_seconds) if "flaring" in method.tool else HOUR
    for key, own in logs.items():
        for log in own:
            mapping = next(each for each in log.mappings if each.key == key)
            if log.interval is None or mapping.form not in COVERING or mapping.channel.weather:
                continue
            if mapping.channel.name in HOURLY:
                case, longest = "flare", of_flare
            elif mapping.form == "rate" and not mapping.channel.invoice_of:
                case, longest = (
                    "rate",
                    min(journal.site.threshold("longest_rate_interval") * DAY, mapping.channel.rate_every_s),
                )
            else:
                continue
            if (seconds := log.interval.seconds or log.interval.months * 30 * DAY) > longest:
                values = {"name": channel_name(key), "every": duration(seconds), "longest": duration(longest)}
                journal.add(READING_FREQUENCY.found(case, **values), key, place=(log.files[0].file, None))
