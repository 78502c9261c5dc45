"""The tables of statistics that the rules between channels judge: a row for each site, basis and month.

Each compares the least that one record claims with the most that another allows, so that a gap alone fails nothing.
Beside its own columns, each has `channel` and `label` (whose finding it is), `size` (how far off it is), and where a
month can become unread, `likely`: the share of what was read that the other record bears out.
"""

from collections.abc import Collection

import polars as pl

from checks.statement import MONTHS, Facts
from transforms.vocabulary import factors
from transforms.vocabulary.channels import GAS_TWINS, GENERATED, INVOICES, METHANE_T_PER_NM3, OUTLETS

col = pl.col
MONTH = ("site_id", "month", "first", "after")
YEAR = ("site_id", "basis", col("month").dt.year())
METHANE_GJ_PER_T = 50.0  # net calorific value: 802 kJ/mol over 16.04 g/mol
GJ_PER_MWH = 3.6
FEWEST_DAYS = 90  # a digester that is starting up takes about this long to give its gas
BEST_ENGINE = 0.5  # its efficiency, by which power generated shows the least methane that was burnt
METERS_DIFFER = 0.02  # two power meters on one line may differ by this share
POWER = ("electricity_exported", "electricity_displaced")
PURIFIED = "processed_biogas"  # a second meter of the methane sent to heat
MADE = ("biogas_produced", "methane_produced")
USED = (*(f"{gas}_{outlet}" for gas in ("biogas", "methane") for outlet in OUTLETS), PURIFIED)


def _total(side: str, *channels: str) -> pl.Expr:
    """One side of some channels over all their labels; null where the month has none of them."""
    own = col("channel").is_in(channels)
    return pl.when(own.any()).then(col(side).filter(own).sum())


def _sum(*parts: pl.Expr) -> pl.Expr:
    """Null only where every part is."""
    return pl.when(pl.any_horizontal(part.is_not_null() for part in parts)).then(pl.sum_horizontal(parts))


def _to_heat(side: str) -> pl.Expr:
    return pl.max_horizontal(_total(side, "methane_to_heat"), _total(side, PURIFIED))


def _behind_generation(side: str) -> pl.Expr:
    """The least methane, in t, that can have made the power generated."""
    return _total(side, GENERATED) * GJ_PER_MWH / BEST_ENGINE / METHANE_GJ_PER_T


def _methane_used(side: str) -> pl.Expr:
    to_power = pl.coalesce(_total(side, "methane_to_power"), _behind_generation(side))
    return _sum(_total(side, "methane_to_flare", "methane_exported"), to_power, _to_heat(side))


def _named(channels: Collection[str]) -> pl.Expr:
    """The first of some channels that the site has. Biogas comes before the methane that is worked out from it."""
    return col("channel").filter(col("channel").is_in(channels)).min()


def _accepted(channels: Collection[str]) -> pl.Expr:
    return col("accepted").filter(col("channel").is_in(channels)).any()


def _by_month(facts: Facts, channels: Collection[str], **columns: pl.Expr) -> pl.DataFrame:
    rows = facts.decided.lazy().filter(col("channel").is_in(channels)).group_by(MONTHS)
    renamed = {"of" if name == "channel" else name: value for name, value in columns.items()}
    return rows.agg(**renamed).rename({"of": "channel"}, strict=False).with_columns(label=pl.lit("")).collect()


def gas(facts: Facts) -> pl.DataFrame:
    """Gas used against gas produced: as biogas where every meter reads that, else as methane."""
    biogas_used, direct = (
        _total("low", *(f"biogas_{each}" for each in OUTLETS)),
        col("channel").is_in(USED[len(OUTLETS) :]),
    )
    twins = col("channel").is_in(USED[: len(OUTLETS)]).sum()
    rows = _by_month(
        facts,
        (*MADE, *USED),
        channel=_named(MADE),
        as_biogas=(col("channel") == "biogas_produced").any()
        & (direct.sum() == twins)
        & ~(col("channel") == PURIFIED).any(),
        biogas_used=biogas_used,
        biogas_made=_total("high", "biogas_produced"),
        methane_used=_methane_used("low"),
        methane_made=_total("high", "methane_produced"),
    )
    stored = facts.threshold("gas_storage")
    of_biogas = rows.filter("as_biogas").with_columns(
        kind=pl.lit("biogas"), used="biogas_used", made="biogas_made", stored=stored
    )
    of_methane = rows.filter(~col("as_biogas")).with_columns(
        kind=pl.lit("methane"), used="methane_used", made="methane_made", stored=stored * METHANE_T_PER_NM3
    )
    return pl.concat([of_biogas, of_methane]).drop_nulls(["used", "made"]).with_columns(size=col("used") - col("made"))


def methane_in_biogas(facts: Facts) -> pl.DataFrame:
    """The methane at each place against the most that its biogas could hold, in t."""
    biogas = facts.channels.filter(col("channel").is_in(list(GAS_TWINS))).select(
        *MONTHS, "label", col("channel").replace(GAS_TWINS), pure=col("high") * METHANE_T_PER_NM3
    )
    rows = facts.channels.join(biogas, on=(*MONTHS, "channel", "label"))
    return rows.with_columns(methane="low", size=col("low") - col("pure"), likely=col("pure") / col("low"))


def _with_potential(facts: Facts, rows: pl.DataFrame) -> pl.DataFrame:
    """The months that have a potential, less those in which a decision accepts the gas or the feed."""
    month = ("site_id", "basis", "month")
    feed = facts.potential.select(*month, channel="feed") if "feed" in facts.potential.columns else None
    if feed is not None:
        rows = rows.join(facts.decided.filter("accepted").join(feed, on=feed.columns, how="semi"), on=month, how="anti")
    return rows.filter(~col("accepted").fill_null(False)).join(facts.potential, on=month)


def methane_against_feed(facts: Facts) -> pl.DataFrame:
    """Each year's methane produced, and that used, against the most that its feed can give, in t."""
    records = [
        _by_month(facts, channels, channel=_named(channels), methane=low, accepted=_accepted(channels))
        for channels, low in ((MADE, _total("low", "methane_produced")), ((*USED, GENERATED), _methane_used("low")))
    ]
    rows = _with_potential(facts, pl.concat(records).drop_nulls("methane"))
    rows = rows.with_columns(col("methane", "potential_t").sum().over(*YEAR, "channel"))
    return rows.with_columns(size=col("methane") - col("potential_t"), likely=col("potential_t") / col("methane"))


def feed_against_methane(facts: Facts) -> pl.DataFrame:
    """The methane that each year's feed claims against that which was metered, over the time that gas was metered.

    A year with too few such days is judged on the whole basis instead. `best_month` is the lowest ratio of any month.
    """
    meters = ("methane_produced", *USED[len(OUTLETS) :], GENERATED)
    metered = _by_month(
        facts,
        (*MADE, *USED, GENERATED),
        methane=pl.max_horizontal(_total("measured", "methane_produced"), _methane_used("measured")),
        covered=col("coverage_fraction").filter(col("channel").is_in(meters)).max(),
        accepted=_accepted((*MADE, *USED, GENERATED)),
    )
    months = facts.channels.select(MONTHS).unique()
    rows = _with_potential(facts, months.join(metered, on=MONTHS, how="left")).with_columns(
        channel="feed",
        label=pl.lit(""),
        potential_t=col("least_t") * col("covered"),
        days=(col("after") - col("first")).dt.total_days() * col("covered"),
    )
    long_enough, basis = col("days").sum().over(YEAR) >= FEWEST_DAYS, YEAR[:2]

    def summed(name: str) -> pl.Expr:
        total = pl.when(long_enough).then(col(name).sum().over(YEAR)).otherwise(col(name).sum().over(basis))
        return pl.when(col("methane").is_not_null()).then(total).alias(name)

    ratio = pl.when(col("methane") > 0).then(col("potential_t") / col("methane"))
    rows = rows.with_columns(*map(summed, ("methane", "potential_t", "days")), best_month=ratio.min().over(basis))
    return rows.with_columns(size=col("least_t"), likely=col("methane") / col("potential_t"))


def energy(facts: Facts) -> pl.DataFrame:
    """Power and heat against the energy that went to make them, in GJ. It is null with no gas meter to show it."""
    ncv = {row["fuel"]: float(row["ncv_gj_per_t"]) for row in factors.rows("ipcc2006_fuels")}
    fuel = (col("low") * col("label").replace_strict(ncv, default=0.0)).filter(col("channel") == "fuel").sum()
    spare = _total("high", "methane_produced") - _total("low", "methane_to_flare", "methane_exported").fill_null(0)
    to_power = _total("high", "methane_to_power")
    engine, generation = pl.coalesce(to_power, spare - _to_heat("low").fill_null(0)), _behind_generation("high")
    generation *= 1 + METERS_DIFFER
    claims = (
        ("power", POWER, GJ_PER_MWH, pl.min_horizontal(engine, generation)),  # no more is exported than was generated
        ("power", (GENERATED,), GJ_PER_MWH, pl.coalesce(engine, generation)),  # with no gas meter, the feed judges it
        ("heat", ("heat_displaced",), 1, pl.coalesce(_to_heat("high") + to_power.fill_null(0), spare, to_power)),
    )
    rows = pl.concat(
        _by_month(
            facts,
            (*claimed, *MADE, *USED, GENERATED, "fuel"),
            channel=_named(claimed),
            claimed=_total("low", *claimed) * gj,
            methane=methane.clip(0),
            fuel=fuel,
            accepted=_accepted(claimed),
            gas_accepted=_accepted((*MADE, *USED)),
        ).with_columns(kind=pl.lit(kind))
        for kind, claimed, gj, methane in claims
    ).drop_nulls("claimed")
    # Heat is often worked out from the gas meter, so a wrong meter must not vouch for it.
    most = facts.potential.select("site_id", "basis", "month", most=col("potential_t").sum().over(YEAR))
    most_methane = pl.when(~col("gas_accepted")).then(col("most") * facts.threshold("potential_ratio"))
    held = col("methane").clip(None, most_methane.fill_null(float("inf"))) * METHANE_GJ_PER_T + col("fuel")
    rows = rows.join(most, on=("site_id", "basis", "month"), how="left").with_columns(held=held)
    burnt = col("label").replace_strict(ncv, default=0.0) * col("high")
    generators = _by_month(  # judged by the year, as its factor is: a tank is filled in one month and burnt in the next
        facts,
        ("captive_generation", "captive_fuel"),
        channel=_named(("captive_generation",)),
        claimed=_total("low", "captive_generation") * GJ_PER_MWH,
        held=pl.when((col("channel") == "captive_fuel").any()).then(
            burnt.filter(col("channel") == "captive_fuel").sum()
        ),
    ).drop_nulls(["claimed", "held"])
    generators = generators.with_columns(col("claimed", "held").sum().over(YEAR), kind=pl.lit("generator"))
    rows = pl.concat([rows, generators], how="diagonal_relaxed")
    usual = pl.when(kind="heat").then(0.85).otherwise(0.35)  # a boiler's and an engine's, for the best estimate only
    return rows.with_columns(
        size=col("claimed") - col("held").fill_null(0), likely=col("held") * usual / col("claimed")
    )


def effluent(facts: Facts) -> pl.DataFrame:
    """The most water that can have left the digester against the least that went in, in m3."""
    both = ("digester_effluent", "wastewater")
    rows = _by_month(
        facts,
        both,
        channel=_named(both[:1]),
        effluent=_total("high", both[0]),
        inflow=_total("low", both[1]),
        accepted=_accepted(both),
    )
    return rows.drop_nulls(["effluent", "inflow"]).with_columns(size=col("inflow") - col("effluent"))


def cod(facts: Facts) -> pl.DataFrame:
    """Each outflow against its own stream's inflow or, where it has none, the strongest and the weakest inflow."""
    inflows = facts.decided.filter(channel="cod_in").select(
        *MONTHS, "label", own="measured", least="low", agreed="accepted"
    )
    extremes = inflows.group_by(MONTHS).agg(
        strongest=pl.max("own"), weakest=pl.min("least"), any_agreed=pl.any("agreed")
    )
    outflows = facts.decided.filter(col("channel").is_in(("cod_out", "lagoon_cod_out")))
    rows = outflows.join(inflows, on=(*MONTHS, "label"), how="left")
    rows = rows.join(extremes, on=MONTHS).with_columns(
        cod_in=pl.coalesce("own", "strongest"),
        weakest=pl.coalesce("least", "weakest"),
        accepted=col("accepted") | col("any_agreed"),
    )
    return rows.with_columns(size=(col("measured") - col("cod_in")).abs())


def invoices(facts: Facts) -> pl.DataFrame:
    """Each meter against its invoices, in the months that those cover in full. Fuels are compared one by one."""
    line = (*MONTHS, "channel", "label")
    rows = facts.monitored.with_columns(
        label=pl.when(col("channel").str.starts_with("fuel")).then("label").otherwise(pl.lit(""))
    )
    bills = rows.filter(col("channel").is_in(list(INVOICES))).with_columns(col("channel").replace(INVOICES))
    bills = bills.group_by(line).agg(billed=pl.sum("measured"), whole=pl.min("coverage_fraction"))
    meters = rows.filter(col("channel").is_in(list(INVOICES.values())))
    meters = pl.concat([meters, meters.filter(col("label") != "").with_columns(label=pl.lit(""))])
    meters = meters.group_by(*line, "unit").agg(pl.sum("low", "high", "measured"))
    return (
        bills.filter(col("whole") > 0.999)
        .join(meters, on=line)
        .with_columns(size=(col("measured") - col("billed")).abs())
    )


def shares(facts: Facts) -> pl.DataFrame:
    """Each month's shares of the waste, and of the residue, summed over the types."""
    rows = facts.channels.filter(col("channel").is_in(("waste_share", "residue_share")) & col("measured").is_not_null())
    rows = rows.group_by(*MONTHS, "channel").agg(total=col("measured").sort().sum())
    return rows.with_columns(label=pl.lit(""), size=(col("total") - 1).abs())
