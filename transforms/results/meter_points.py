"""The open points about the instruments that a monitored result rests on."""

from collections.abc import Iterator
from datetime import date

from checks.meters import METER_IDENTITY, UNCALIBRATED
from checks.open_points import METER_ACCURACY, NO_METER
from transforms.equations.expression import named_in
from transforms.methodologies.model import Model
from transforms.series.derivation import rests_on
from transforms.vocabulary.findings import Finding, channel_name, midnight, span
from transforms.vocabulary.messages import Message
from transforms.vocabulary.meters import Meter, meters_on
from transforms.vocabulary.problems import quoted
from transforms.vocabulary.site import Mapping

METERED_UNITS = ("t", "m3", "Nm3", "MWh", "GJ")  # other amounts are counted
INSTRUMENTED_LEVELS = ("flare_temperature", "exhaust_o2", "exhaust_ch4")  # beside those that describe the gas


def meter_points(model: Model) -> Iterator[Finding]:
    """Each channel that a term rests on, directly or through derived channels, needs meters that will do.

    Time that was verified elsewhere asks nothing of them.
    """
    site, days = model.site, model.months.day[model.counted]
    read = {model.inputs[each.name].key for each in named_in(tuple(model.terms.values())) if each.op == "input"}
    behind = {each.name for key in read if key for each in rests_on(model.channels, key) if each.kind == "channel"}
    logged = {each.key for source in site.sources for each in source.mappings if _needs_a_meter(each)}
    for key in sorted(behind & logged):
        if not meters_on(site.meters, key):
            yield NO_METER.found("undeclared", name=channel_name(key), key=key).about(key)
    for meter in site.meters if len(days) else ():
        keys, own = [key for key in meter.keys if key in behind], meter.in_place(days[0].item(), days[-1].item())
        if keys and own:
            yield from _of_meter(meter, keys, *own)


def _needs_a_meter(mapping: Mapping) -> bool:
    """A laboratory's analysis needs none. The gas is sampled with an instrument, which does."""
    channel = mapping.channel
    if channel.gas_level:
        return True
    if mapping.form == "sample" or channel.weather:
        return False
    return (channel.kind == "amount" and channel.unit in METERED_UNITS) or channel.name in INSTRUMENTED_LEVELS


def _of_meter(meter: Meter, keys: list[str], first: date, last: date) -> Iterator[Finding]:
    """The findings on one meter, for the days from `first` to `last` in which it was in place."""
    during = midnight(first), midnight(last, 1)
    if (required := meter.required_accuracy) is not None and meter.error > required * (1 + 1e-9):
        coarse = METER_ACCURACY.found("coarse", meter=meter.name, error=meter.error, required=required)
        yield from (coarse.about(key).during(*during) for key in keys)
    given = {"serial": bool(meter.serial), "location": bool(meter.location), "accuracy": required is not None}
    lacking = [Message(f"meter.lacks.{what}") for what, is_given in given.items() if not is_given]
    unshown = [day for day in meter.calibrations_behind(first, last) if not meter.certificate_of(day)]
    lacking += [Message("meter.lacks.certificate", day=day) for day in unshown]
    lacking += [] if meter.calibrations else [Message("meter.lacks.calibration")]
    if lacking:
        yield METER_IDENTITY.found("incomplete", meter=meter.name, lacking=lacking).about(keys[0]).during(*during)
    if meter.unread:
        headings = [quoted(heading) for heading in meter.unread]
        yield METER_IDENTITY.found("unread", meter=meter.name, headings=headings).about(keys[0]).during(*during)
    for lapse in (each for each in meter.lapses(first, last) if each.done is None):
        overdue = midnight(lapse.due), during[1]
        yield UNCALIBRATED.found("open", meter=meter.name, when=span(*overdue)).about(keys[0]).during(*overdue)
