"""The monitoring report of one period, in its standard's outline: the site's narrative and the product's tables."""

from collections.abc import Callable, Sequence
from datetime import date
from functools import partial

from transforms.reports.dossier import Dossier
from transforms.reports.pages import period_stamp, site_decisions, site_evidence, site_quality, site_results
from transforms.reports.pages.blocks import (
    Block,
    Cell,
    Facts,
    Grid,
    Marked,
    Note,
    Page,
    Part,
    Picture,
    Prose,
    Row,
    Section,
)
from transforms.reports.pages.findings import findings_table, ranked
from transforms.reports.pages.period_rows import PeriodRows
from transforms.reports.pages.report_boxes import fixed_boxes, monitored_boxes
from transforms.reports.pages.report_equations import Working
from transforms.reports.pages.report_outlines import CDM, OUTLINES
from transforms.reports.pages.site import SECOND_HAND, TOOLS, VERSION, open_points, site_facts
from transforms.reports.pages.words import (
    TONNES,
    Text,
    Words,
    capitalised,
    day_name,
    days,
    in_each,
    joined,
    named,
    number,
    say,
    translated,
)
from transforms.reports.period import Covered
from transforms.results.open_points import above_plan
from transforms.results.standards import materiality
from transforms.tables import results
from transforms.vocabulary.narrative import NEEDED, NEEDED_BY_STANDARD
from transforms.vocabulary.site import Site

Content = Callable[[], Sequence[Block]]
NONE = Note(say("report.none"))


def report_page(dossier: Dossier) -> Page:
    """Of `dossier.period` or, with none, an unsealed draft of all the monitored days."""
    months = dossier.calculated["monitored"].model.months
    site = PeriodRows(dossier, dossier.period or Covered("", months.start, months.end, date.today()))
    contents, standard = _contents(site), dossier.site.standard
    sections = [
        Section(
            key,
            _heading(f"{mark}.", key),
            [
                Part(_heading(f"{mark}.{index}", title), [block for each in held for block in contents[each]()])
                for index, (title, *held) in enumerate(parts, 1)
            ],
        )
        for mark, key, parts in OUTLINES.get(standard, CDM)
    ]
    annexes = [
        (say("open_point.title"), open_points(site).blocks),
        (say("report.changes"), period_stamp.changes(site) or [Note(say("report.first_issue"))]),
        (say("page.input_files"), site_evidence.files(site).blocks),
    ]
    sections += [
        Section(f"annex-{index}", say("report.annex", number=index, title=title), blocks)
        for index, (title, blocks) in enumerate(annexes, 1)
    ]
    notes = period_stamp.unsealed(site)
    if count := len(site.dossier.open_points):
        notes.append(Note(say("open_point.draft", count=count), "warning"))
    notes.append(Note(say("report.not_the_form", standard=standard if standard in OUTLINES else "CDM")))
    notes.append(Note(say("report.conventions")))
    title = _written(dossier.site, "title") or dossier.site.name
    made = period_stamp.stamp_line(site)
    return Page(period_stamp.kind(site), title, _cover(site), [], sections, made, site.dossier.is_draft, notes)


def _heading(mark: str, key: str) -> Text:
    return joined(" ", mark, say(f"report.heading.{key}"))


def _written(site: Site, key: str) -> Text | None:
    texts = site.narrative.texts.get(key)
    return in_each(texts.__getitem__) if texts else None


def _placeholder(key: str) -> Text:
    return say("report.placeholder", key=key)


def _cell(site: Site, key: str) -> Cell:
    day = getattr(site.narrative, key, None)
    return day_name(day) if day else _written(site, key) or Marked(_placeholder(key), "lacks")


def _prose(site: Site, key: str) -> list[Block]:
    written = _written(site, key)
    return [Prose(written) if written else Note(_placeholder(key), "warning")]


def _diagram(site: Site) -> list[Block]:
    images = site.narrative.diagram
    return [Picture(say("report.heading.diagram"), images) if images else Note(_placeholder("diagram"), "warning")]


def _parties(site: Site) -> list[tuple[Text, Cell]]:
    host = _written(site, "host") or (say("report.viet_nam") if site.province_34 else None)
    optional = ((say("report.participants"), _written(site, "participants")), (say("report.host"), host))
    return [(say("report.owner"), _cell(site, "owner")), *((name, each) for name, each in optional if each)]


def _cover(site: PeriodRows) -> list[tuple[Text, Cell]]:
    own, found = site.dossier.site, site.dossier.account
    design, plan = _written(own, "design_document"), site.accounts.get("planned")

    def tonnes(value: float, decimals: int) -> Text:
        return joined(" ", number(float(value), decimals), TONNES)

    vintages = (joined(": ", str(year), number(t, 0)) for year, t in zip(found.years, found.creditable, strict=True))
    return [
        (say("report.reference"), _cell(own, "reference")),
        (say("report.standard"), own.standard),
        *([(say("report.design_document"), design)] if design else []),
        *period_stamp.stamp_facts(site),
        *_parties(own),
        *site_facts(site),
        (say("report.sector"), capitalised(translated(site.about["sector"]))),
        (say("page.reduction_as_monitored"), tonnes(found.reduction.sum(), 1)),
        (say("page.planned_for_same_days"), tonnes(plan.reduction.sum(), 1) if plan else say("report.not_declared")),
        (say("page.creditable_as_monitored"), Marked(tonnes(found.creditable.sum(), 0), "headline")),
        (say("report.by_vintage"), joined("; ", *vintages)),
        (say("materiality.title"), _materiality(site)),
    ]


def _materiality(site: PeriodRows) -> Text:
    """The size of a project is judged by the period's reduction, scaled to a year."""
    standard, model = site.dossier.site.standard, site.calculated.model
    reduction = max(float(site.dossier.account.reduction.sum()), 0)
    years = float((site.days_by_month / site.months.days_in_year).sum())
    share = materiality(standard, reduction / years, small_scale=model.methodology.yearly_limit is not None)
    wording = "materiality.of_vcs" if standard == "VCS" else "materiality.of_cdm"
    return say(wording, share=share, tonnes=share * reduction)


def _contents(site: PeriodRows) -> dict[str, Content]:
    """What an outline can ask for, by key."""
    own, working = site.dossier.site, Working(site)
    facts = dict(site_facts(site))
    dates = [(say("report.construction_start"), "construction_start"), (say("report.start_up"), "start_up")]

    def box(key: str, *names: Text) -> Content:
        return lambda: [Facts(key, [(name, facts[name]) for name in names if name in facts])]

    def titled(key: str) -> list[Block]:
        return [Part(say(f"report.heading.{key}"), _prose(own, key))]

    def cap() -> list[Block]:
        has_cap = any(category == "cap" for category, _ in site.dossier.account.terms)
        return [Part(named("category", "cap"), working.blocks("cap"))] if has_cap else []

    contents: dict[str, Content] = {key: partial(_prose, own, key) for key in (*NEEDED, *NEEDED_BY_STANDARD["VCS"])}
    contents |= {f"titled_{key}": partial(titled, key) for key in ("roles", "procedures", "emergencies")}
    contents |= {key: partial(working.blocks, key) for key in ("baseline", "project", "leakage")}
    return contents | {
        "participants": lambda: [Facts("participants", _parties(own))],
        "methodology": box(
            "methodology", say("page.methodology"), VERSION, TOOLS, SECOND_HAND, say("page.warming_potentials")
        ),
        "crediting": box("crediting", say("page.crediting_period")),
        "eligibility": lambda: site_evidence.eligibility(site).blocks,
        "history": lambda: [_history(site)],
        "dates": lambda: [Facts("dates", [(name, _cell(own, key)) for name, key in dates])],
        "decisions": lambda: [Part(say("decisions_page.title"), site_decisions.decisions(site).blocks or [NONE])],
        "gaps": lambda: [Part(say("report.gaps"), _gaps(site))],
        "assumptions": lambda: [Part(say("report.assumptions"), _assumptions(site))],
        "diagram": lambda: _diagram(own),
        "titled_diagram": lambda: [Part(say("report.heading.diagram"), _diagram(own))],
        "fixed": lambda: fixed_boxes(site),
        "monitored": lambda: monitored_boxes(site),
        "sampling": lambda: site_quality.sampling(site).blocks,
        "how_to_read": lambda: [Note(say("report.how_to_read"))],
        "cap": cap,
        "reductions": lambda: [*site_results.by_year(site), *period_stamp.why_less(site)],
        "plan": lambda: site_results.against_plan(site)[-1:] or [Note(say("report.no_plan"))],
        "excess": lambda: _excess(site),
    }


def _history(site: PeriodRows) -> Grid:
    """The monitoring periods up to this one."""
    rows: list[list[Cell]] = []
    for each in site.dossier.site.monitoring_periods:
        status: Words = say("report.this_report") if each.name == site.covered.name else "–"
        if each.verified_elsewhere:
            status = period_stamp.verified(each.verified_elsewhere)
        if each.first <= site.covered.first:
            rows.append([each.name, days(each.first, each.last), status])
    return Grid("history", "", [say("report.period"), say("report.dates"), say("page.status")], rows)


def _findings(site: PeriodRows, *, of_doubt: bool) -> list[Row]:
    """Those that widen a bound, or all the others that are no open point. Nobody pastes a decision from Word."""
    rows = ranked(site.rows(results.FINDINGS))
    chosen = (row for row in rows if (bool(row["cause"]) if of_doubt else not (row["cause"] or row["open_point"])))
    return [row | {"decision": None} for row in chosen]


def _gaps(site: PeriodRows) -> list[Block]:
    listed = findings_table("gaps", "", _findings(site, of_doubt=True))
    return [*site_quality.cost_of_doubt(site).blocks, *listed, Note(say("report.whole_cost"))] if listed else [NONE]


def _assumptions(site: PeriodRows) -> list[Block]:
    absent = site.dossier.site.words("absent")
    declared: list[Block] = [Note(say("report.absent", keys=absent))] if absent else []
    return [*declared, *findings_table("assumptions", "", _findings(site, of_doubt=False))] or [NONE]


def _excess(site: PeriodRows) -> list[Block]:
    """The site's explanation, where a vintage is above the plan for the same days."""
    if "planned" not in site.accounts:
        return [Note(say("report.no_plan"))]
    found, why = site.dossier.account, site.dossier.site.above_plan
    above = above_plan(found, site.accounts["planned"])
    if not above.any():
        return [Note(say("report.within_plan"))]
    years = Note(say("report.above_plan", years=[str(year) for year in found.years[above]]))
    return [years, Prose(why) if why else Note(say("report.unexplained"), "warning")]
