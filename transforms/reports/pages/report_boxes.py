"""A box for each fixed and each monitored parameter of a monitoring period."""

from collections import Counter

from transforms.equations.expression import named_in
from transforms.methodologies.catalogue import channels
from transforms.methodologies.model import UNCITED
from transforms.reports.origins import roots_of
from transforms.reports.pages import words
from transforms.reports.pages.blocks import Block, Cell, Facts, Lines, Marked, Note, Row, grouped
from transforms.reports.pages.period_rows import PeriodRows
from transforms.reports.pages.report_instruments import calibrations, instruments
from transforms.reports.pages.site_evidence import DECLARED, DEFAULT, UNIT, description
from transforms.reports.pages.site_terms import MOST_FILES
from transforms.reports.pages.words import SOURCE, Text, channel_name, joined, named, number, percent, say, translated
from transforms.series.climate import ANNUAL
from transforms.series.derivation import rests_on
from transforms.tables import inputs, results
from transforms.tables.decisions import DECISIONS
from transforms.tables.sampling import SAMPLING_STATISTICS
from transforms.vocabulary.channels import key_of, split_key
from transforms.vocabulary.findings import duration, unit_name

NAME, DESCRIPTION, PURPOSE = say("report.parameter"), say("report.description"), say("report.purpose")
SECONDS_IN_DAY = 86_400


def _purposes(site: PeriodRows) -> dict[str, list[Text]]:
    """By the key of a parameter or a channel, the terms that rest on it."""
    model, found = site.calculated.model, dict[str, list[Text]]()
    for key, term in model.terms.items():
        behind = named_in([term])
        names = {each.name for each in behind if each.op == "parameter"}
        for channel in filter(None, {model.inputs[each.name].key for each in behind if each.op == "input"}):
            names |= {each.name for each in rests_on(model.channels, channel)}
        for name in names:
            found.setdefault(name, []).append(words.term_name(*key))
    return found


def _unit(unit: str) -> Cell:
    return words.text(unit_name(unit)) if unit else "–"


def fixed_boxes(site: PeriodRows) -> list[Block]:
    purposes, boxes = _purposes(site), list[Block]()
    for row in sorted(site.rows(inputs.PARAMETERS), key=lambda row: row["name"]):
        if row["name"] == "absent":  # it is no value, and is listed with the assumptions
            continue
        unit = None if row["unit"] in ("", "fraction") else unit_name(row["unit"])
        says_so = row["source"] == UNCITED or row["source"].startswith("Default of ")
        declarer = None if says_so else DECLARED if row["overridden"] else DEFAULT
        value = words.exact(row["value"]) if row["value_text"] is None else row["value_text"]
        rows: list[tuple[words.Words, Cell]] = [
            (DESCRIPTION, description(site, row)),
            (say("report.value_applied"), joined(" ", value, unit)),
            (SOURCE, joined(": ", declarer, translated(row["source"]))),
            (PURPOSE, joined("; ", *purposes.get(row["name"], [say("report.shapes_method")]))),
        ]
        boxes.append(Facts(f"fixed-{row['name']}", rows, (NAME, Marked(row["name"], "code"))))
    return [Note(say("report.fixed_meaning")), *boxes]


def monitored_boxes(site: PeriodRows) -> list[Block]:
    """Every channel that is logged, and then each that is worked out from those on the way to a term."""
    model, purposes = site.calculated.model, _purposes(site)
    logged = {each.key for source in model.site.sources for each in source.mappings}
    logged |= {key_of(*key) for key in site.dossier.tables[inputs.INPUT_LINES].select("channel", "label").rows()}
    derived = (purposes.keys() & model.channels.keys()) - logged
    boxes: list[Block] = [Note(say("report.monitored_meaning"))]
    for point, key in enumerate((*sorted(logged), *sorted(derived)), 1):
        name, label = split_key(key)
        months = site.rows(inputs.MONTHLY_CHANNELS, channel=name, label=label)
        rows: list[tuple[words.Words, Cell]] = [
            (DESCRIPTION, channel_name(name, label)),
            (UNIT, _unit(months[0]["unit"] if months else "")),
            (say("report.value_by_vintage"), _values(site, key, months, logged=key in logged)),
            *(_measurement(site, key, months) if key in logged else [(SOURCE, _worked_from(site, key))]),
            (PURPOSE, joined("; ", *purposes.get(key, [say("report.checks_only")]))),
        ]
        if site.dossier.site.standard == "JCM":
            rows.insert(0, (say("report.point"), say("report.point_option", point=point, option=_option(site, key))))
        boxes.append(Facts(f"monitored-{key}", rows, (NAME, Marked(key, "code"))))
    return boxes


def _option(site: PeriodRows, key: str) -> Text:
    """The JCM's kinds of evidence: a weather service's file is public data, and an invoice is a transaction."""
    mapped = [each for source in site.dossier.site.sources for each in source.mappings if each.key == key]
    known = channels(site.dossier.site.method).get(split_key(key)[0])
    if known and known.weather and not mapped:
        return say("report.option_a")
    return say("report.option_b" if known and known.invoice_of else "report.option_c")


def _figure(value: float) -> Text:
    """At least four significant digits."""
    return number(value, 1) if abs(value) >= 100 else words.exact(float(f"{value:.4g}"))


def _values(site: PeriodRows, key: str, months: list[Row], *, logged: bool) -> Cell:
    """For each vintage, an amount's sum or a level's mean over the period's days: as read, and at each bound used."""
    model, name = site.calculated.model, split_key(key)[0]
    known = channels(model.site.method).get(name)
    adds_up = known.kind == "amount" if known else name not in ANNUAL.values()
    sides = sorted({str(each.side) for each in model.inputs.values() if each.key == key}, reverse=True)

    def over(rows: list[Row], column: str) -> Text | None:
        if not (held := [row for row in rows if row[column] is not None]):
            return None
        if adds_up:
            return _figure(sum(row[column] * row["share"] for row in held))
        return _figure(sum(row[column] * row["days"] for row in held) / sum(row["days"] for row in held))

    lines: list[Cell] = []
    for year, rows in grouped((row | {"year": row["month"].year} for row in months), "year").items():
        read = over(rows, "measured" if logged else "best")
        case = "report.total" if adds_up else "report.mean"
        own = say("report.unread") if read is None else say(case, value=read)
        bounds = ((side, over(rows, side)) for side in sides or (("low", "high") if adds_up else ()))
        used = (
            say("report.bound", side=named("side", side), value=each) for side, each in bounds if each and each != read
        )
        lines.append(joined(": ", str(year), joined("; ", own, *used)))
    return Lines(lines or [say("report.no_monthly_value")])


def _worked_from(site: PeriodRows, key: str) -> Text:
    roots = roots_of(site.calculated.model, key)
    names = [each for each in (*roots.logged, *roots.parameters) if each != key]
    return say("report.worked_from", names=names) if names else say("page.no_reading")


def _measurement(site: PeriodRows, key: str, months: list[Row]) -> list[tuple[words.Words, Cell]]:
    name, label = split_key(key)
    lines = site.rows(inputs.INPUT_LINES, channel=name, label=label)
    files = sorted({row["file"] for row in lines})
    sources: list[Cell] = [Marked(file, "file") for file in files[:MOST_FILES]]
    if len(files) > MOST_FILES:
        sources.append(say("page.more_files", count=len(files) - MOST_FILES))
    forms = {each.form for source in site.dossier.site.sources for each in source.mappings if each.key == key}
    methods: list[Cell] = [say(f"report.form.{form}") for form in sorted(forms)]
    return [
        (SOURCE, Lines(sources or [say("page.no_reading")])),
        (say("report.method"), Lines(methods or [say("report.option_a")])),
        (say("report.frequency"), _frequency(site, key, lines, timed=not forms & {"sample", "events"})),
        (say("report.instrument"), instruments(site, key)),
        (say("page.calibration"), calibrations(site, key)),
        (say("report.quality_control"), _quality(site, name, label, months, timed="sample" not in forms)),
    ]


def _frequency(site: PeriodRows, key: str, lines: list[Row], *, timed: bool) -> Cell:
    """As the files show it, over the calendar years that the period touches."""
    counts = {year: sum(row["readings"] for row in rows) for year, rows in sorted(grouped(lines, "year").items())}
    found: list[Cell] = [say("report.readings_in", count=count, year=year) for year, count in counts.items()]
    if timed and any(counts.values()) and (channel := site.calculated.channels.get(key)):
        covered = (channel.coverage * site.months.days)[[year in counts for year in site.months.year.tolist()]].sum()
        if seconds := float(covered) * SECONDS_IN_DAY / sum(counts.values()):
            found.insert(0, say("report.one_reading_in", every=duration(seconds)))
    return Lines(found or [say("report.unread")])


def _quality(site: PeriodRows, name: str, label: str, months: list[Row], *, timed: bool) -> Cell:
    """How much of the period was read, how the samples did, and which rules and decisions touched the channel."""
    lines: list[Cell] = []
    if months and timed:
        share = sum(row["coverage_fraction"] * row["days"] for row in months) / sum(row["days"] for row in months)
        lines.append(say("report.covered", share=words.covered_share(share)))
    for row in site.rows(SAMPLING_STATISTICS, channel=name, label=label):
        if row["precision_reached"] is not None:
            lines.append(say("report.sampled", year=row["year"], n=row["n"], reached=percent(row["precision_reached"])))
    rules = Counter(row["rule"] for row in site.rows(results.FINDINGS, channel=name) if (row["label"] or "") == label)
    tripped = joined("; ", *(say("report.rule_count", rule=named("rule", each), count=n) for each, n in rules.items()))
    lines.append(say("report.findings", rules=tripped) if rules else say("report.no_findings"))
    if decided := [row["number"] for row in site.rows(DECISIONS, channel=name) if (row["label"] or "") in ("", label)]:
        lines.append(say("report.decisions", numbers=decided))
    return Lines(lines)
