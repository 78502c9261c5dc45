"""The picture of each method's own working. Which are drawn follows from the tables that a site has rows in."""

from checks.burning import FLARE_EFFICIENCY
from transforms.methodologies.flaring import UNBURNT_IN_FLARE
from transforms.methodologies.warming import in_year
from transforms.reports.pages import charts
from transforms.reports.pages.blocks import Block, Note, Section, grouped
from transforms.reports.pages.charts import Series
from transforms.reports.pages.site_rows import SiteRows, by_month
from transforms.reports.pages.words import TONNES, channel_name, joined, named, say, term_name
from transforms.tables import doubt, inputs, results
from transforms.vocabulary.channels import USES
from transforms.vocabulary.findings import message_of

METHANE = say("page.t_of_methane")
HOUSEHOLD_METHANE = (("baseline", "manure_ch4"), ("project", "manure_ch4"), ("project", "digester_leak"))


def sections(site: SiteRows) -> list[Section]:
    return [
        Section("lagoon", say("page.lagoon_temperature_and_cod"), site.by_basis(_lagoon)),
        Section("decay", say("page.decay_of_waste"), site.by_basis(_decay)),
        Section("methane", say("page.methane_balance"), site.by_basis(_methane)),
        Section("flare", say("flare.section"), _flares(site)),
    ]


def _flares(site: SiteRows) -> list[Block]:
    """Of flares that are judged by the minute: each month's η, and the findings that say how it came about."""
    told = site.rows(results.FINDINGS, rule=FLARE_EFFICIENCY.name)
    if not told:
        return []
    series, rows = [], grouped(site.rows(inputs.MONTHLY_CHANNELS, basis="monitored"), "channel", "label")
    for number, label in enumerate(label for channel, label in rows if channel == UNBURNT_IN_FLARE):
        sent, lost = (by_month(rows.get((name, label), []), "high") for name in ("methane_to_flare", UNBURNT_IN_FLARE))
        shares = {month: max(1 - lost.get(month, 0) / each, 0) for month, each in sent.items() if each > 0}
        series.append(
            Series(joined(": ", "η", label) if label else "η", shares, charts.nth(charts.DISTINCT, number), "line")
        )
    caption = site.captioned("monitored", say("flare.mean_efficiency"))
    told = sorted(told, key=lambda row: (row["label"] or "", row["period_end"]))
    notes = [Note(say("format.value", value=message_of(row))) for row in told]
    return [*charts.monthly("flare-efficiency", caption, say("page.fraction"), series, 3), *notes]


def _lagoon(site: SiteRows, basis: str) -> list[Block]:
    factors, stock = [], []
    for lagoon, colours, kind in (("baseline", charts.BLUES, "line"), ("project", charts.ORANGES, "dashes")):
        name = named("lagoon", lagoon)
        if rows := site.rows(results.TEMPERATURE_FACTORS, basis=basis, lagoon=lagoon):
            factors.append(Series(joined(": ", name, "f_t"), by_month(rows, "f_t"), colours[0], kind))
            factors.append(Series(joined(": ", name, "MCF"), by_month(rows, "mcf"), colours[1], kind))
        if rows := site.rows(results.COD_STOCK, basis=basis, lagoon=lagoon):
            present, inflow = say("page.cod_present"), say("page.cod_flowing_in")
            stock.append(Series(joined(": ", name, present), by_month(rows, "available_t"), colours[1], "line"))
            stock.append(Series(joined(": ", name, inflow), by_month(rows, "inflow_t"), colours[2], "dashes"))
    of_factors = say("page.lagoon_factors")
    of_stock = say("page.cod_stock")
    return [
        *charts.monthly(f"f_t-{basis}", site.captioned(basis, of_factors), say("page.fraction"), factors, 4),
        *charts.monthly(f"cod-{basis}", site.captioned(basis, of_stock), say("page.t_of_cod"), stock),
    ]


def _decay(site: SiteRows, basis: str) -> list[Block]:
    captions = {
        "waste": say("page.waste_decay"),
        "residue": say("page.residue_decay"),
    }
    # A type has one colour in every chart. One that never decays, such as inert waste, is not drawn.
    decaying = sorted({row["waste_type"] for row in site.rows(results.DECAY_SUMS) if row["methane_t"]})
    blocks = []
    for stream, caption in captions.items():
        types = grouped(site.rows(results.DECAY_SUMS, basis=basis, stream=stream), "waste_type")
        series = [
            Series(named("label", waste), by_month(types[waste], "methane_t"), charts.nth(charts.DISTINCT, index))
            for index, waste in enumerate(decaying)
            if waste in types
        ]
        blocks += charts.monthly(f"decay-{stream}-{basis}", site.captioned(basis, caption), METHANE, series, 2)
    return blocks


def _methane(site: SiteRows, basis: str) -> list[Block]:
    channels = grouped(site.rows(inputs.MONTHLY_CHANNELS, basis=basis), "channel")
    drawn = [(f"methane_to_{use}", colour, "bar") for use, colour in zip(USES, charts.PALE, strict=True)]
    drawn.append(("methane_produced", charts.GREEN, "line"))
    series = [
        Series(channel_name(channel, ""), by_month(channels[channel], "best"), colour, kind)
        for channel, colour, kind in drawn
        if channel in channels
    ]
    if unburnt := by_month(channels.get(UNBURNT_IN_FLARE, []), "high"):
        counted = say("page.counted_as_unburnt_at_flare")
        series.append(Series(counted, unburnt, charts.PURPLES[2], "line"))
    if potential := by_month(site.rows(doubt.METHANE_POTENTIAL, basis=basis), "potential_t"):
        most = say("page.most_feed_could_give")
        series.append(Series(most, potential, charts.INK, "dashes"))
    if not series:
        return _households(site, basis)
    remark = say("page.best_estimate_shown")
    series += _baseline_methane(site, basis)
    caption = site.captioned(basis, say("page.where_methane_comes_from_and_goes"))
    blocks = charts.monthly(f"methane-{basis}", caption, METHANE, series, 2)
    return [*blocks, Note(remark)] if basis == "monitored" else blocks


def _baseline_methane(site: SiteRows, basis: str) -> list[Series]:
    terms = site.rows(results.MONTHLY_TERMS, basis=basis, category="baseline")
    tonnes = by_month([row for row in terms if row["term"].endswith("_ch4")], "tco2e")
    methane = {month: each / in_year(site.dossier.site, month.year).values["CH4"] for month, each in tonnes.items()}
    return [Series(say("page.baseline_methane"), methane, charts.BLUES[0], "line")]


def _households(site: SiteRows, basis: str) -> list[Block]:
    """Where manure earns with no gas metered and no potential recorded, as in households, the terms are drawn."""
    terms = grouped(site.rows(results.MONTHLY_TERMS, basis=basis), "category", "term")
    if HOUSEHOLD_METHANE[0] not in terms:
        return []
    looks = ((charts.BLUES[0], "line"), (charts.ORANGES[0], "bar"), (charts.ORANGES[1], "bar"))
    series = [
        Series(term_name(*key), by_month(terms[key], "tco2e"), *look)
        for key, look in zip(HOUSEHOLD_METHANE, looks, strict=True)
        if key in terms
    ]
    caption = say("page.household_methane")
    return charts.monthly(f"methane-{basis}", site.captioned(basis, caption), TONNES, series)
