"""Views that add up the contributions. No view adds two bases or two scenarios together."""

from dataclasses import replace

from transforms.tables.contributions import ANY_BASIS, CONTRIBUTIONS, CREDIT, CREDIT_NAMES, PROGRAMME_ID, SCENARIO
from transforms.tables.definition import SITE_ID, YEAR, Table, amount, count, number, text

COLUMN = {each.name: each for each in CONTRIBUTIONS.columns}
GROUPS = ("programme_id", "methodology", "sector", "province_63", "province_34", "region")
LACKS = text("lacks", "The sites and programmes that were left out and may belong in this total; null if none").optional
CUMULATIVE = tuple(
    replace(each, name=f"cumulative_{each.name}", description=f"The sum of {each.name} up to this year")
    for each in CREDIT
)
# What is left of a contribution's reduction after the four parts of CREDIT.
_REST = f"reduction_tco2e - {' - '.join(CREDIT_NAMES)}"
RECONCILING = (
    number("loss_tco2e", "The losses that lower the reduction and no one's credit of this year; 0 or negative"),
    amount("repaid_tco2e", "What repays debts or is lost in rounding. The six parts add up to the reduction"),
)

LEFT_OUT = Table(
    "left_out",
    "The sites and programmes that have no result, with what is known of where they belong.",
    (text("name", "The site's or the programme's id"), SITE_ID.optional, *(COLUMN[name].optional for name in GROUPS)),
    sql="""select site_id as name, site_id, null::varchar as programme_id, methodology, sector, province_63,
            province_34, region from sites where status = 'left_out'
        union all by name select programme_id as name, programme_id, sector from programmes
            where status = 'left_out'""",
)


def _totals(name: str, description: str, *by: str) -> Table:
    """A site that is left out may belong anywhere that is not known to be elsewhere."""
    keys = "".join(f"{each}, " for each in by)
    belongs = " and ".join(["true", *(f"(l.{each} is null or l.{each} = t.{each})" for each in by)])
    rows, lacks = "counted", f"(select string_agg(name, ', ' order by name) from left_out l where {belongs})"
    if by == ("programme_id",):
        rows = "programme_id is not null"
        lacks = """(select string_agg(distinct site_id, ', ' order by site_id) from findings f
            where f.programme_id = t.programme_id and f.site_id not in (select site_id from yearly_reductions))"""
    sums = ", ".join(f"sum({each}) as {each}" for each in CREDIT_NAMES)
    running = ", ".join(f"sum({each}) over so_far as cumulative_{each}" for each in CREDIT_NAMES)
    return Table(
        name,
        description,
        (
            *(COLUMN[each] for each in by),
            ANY_BASIS,
            SCENARIO,
            YEAR,
            amount("units", "Sites, farms and digesters"),
            number("reduction_tco2e", "The year's reduction, each part on its own methodology's warming potentials"),
            number("cumulative_tco2e", "The sum of that over this year and the earlier ones that have a figure"),
            number(
                "common_gwp_tco2e", "The year's reduction on runs.common_gwp, of the parts whose gases are known"
            ).optional,
            number("unconverted_tco2e", "The rest: cited rates that are not split by gas, as they were published"),
            LACKS,
            *CREDIT,
            *CUMULATIVE,
            *RECONCILING,
        ),
        sql=f"""select {keys}basis, scenario, year, units, reduction_tco2e,
                sum(reduction_tco2e) over so_far as cumulative_tco2e,
                common_gwp_tco2e, unconverted_tco2e, {lacks} as lacks, {", ".join(CREDIT_NAMES)}, {running},
                loss_tco2e, repaid_tco2e
            from (select {keys}basis, scenario, year, sum(units) as units, sum(reduction_tco2e) as reduction_tco2e,
                    sum(common_gwp_tco2e) as common_gwp_tco2e, {sums},
                    sum(least({_REST}, 0)) as loss_tco2e, sum(greatest({_REST}, 0)) as repaid_tco2e,
                    coalesce(sum(reduction_tco2e) filter (common_gwp_tco2e is null), 0) as unconverted_tco2e
                from contributions where {rows} group by all) t
            window so_far as (partition by {keys}basis, scenario order by year)""",
    )


NATION = _totals("national_totals", "The nation's reduction by year, with nothing counted twice.")
BY_63 = _totals(
    "province_63_totals",
    "By the 63 provinces before July 2025. What is known only by merged province, or by none, is under null.",
    "province_63",
)
BY_34 = _totals("province_34_totals", "By the 34 provinces since July 2025; null holds what has none.", "province_34")
BY_PROGRAMME = _totals(
    "programme_totals",
    "By programme, with all that it claims: programmes may overlap, so do not add them.",
    "programme_id",
)
_OF_KIND = ", ".join(
    f"case kind when 'yearly' then {each} else cumulative_{each} end as {each}" for each in CREDIT_NAMES
)
PROGRESS = Table(
    "target_progress",
    "Each programme's yearly or cumulative reduction against its declared targets.",
    (
        PROGRAMME_ID,
        count("target_year", "The year of the target"),
        text("kind", "Whether the target is one year's reduction or the sum up to that year", "yearly", "cumulative"),
        amount("target_tco2e", "The target"),
        ANY_BASIS,
        SCENARIO,
        YEAR,
        number("achieved_tco2e", "The reduction of this year, or up to it, as the target's kind says"),
        number("achieved_fraction", "achieved ÷ target").optional,
        LACKS,
        *CREDIT,
    ),
    sql=f"""select programme_id, g.year as target_year, kind, target_tco2e, basis, scenario, t.year,
            case when kind = 'yearly' then reduction_tco2e else cumulative_tco2e end as achieved_tco2e,
            achieved_tco2e / nullif(target_tco2e, 0) as achieved_fraction, lacks, {_OF_KIND}
        from targets g join programme_totals t using (programme_id) where t.year <= g.year""",
)
VIEWS = (
    LEFT_OUT,
    NATION,
    BY_63,
    BY_34,
    _totals("region_totals", "By region; null holds what has none.", "region"),
    _totals("methodology_totals", "By methodology; null holds cited rates.", "methodology"),
    _totals("sector_totals", "By sector.", "sector"),
    BY_PROGRAMME,
    PROGRESS,
)
