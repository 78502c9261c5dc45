"""A site's monitoring report: what it opens with, and the order of its sections."""

from transforms.methodologies.catalogue import methodology
from transforms.methodologies.specification import Methodology
from transforms.methodologies.warming import potentials_of
from transforms.reports.dossier import Dossier
from transforms.reports.pages import (
    period_stamp,
    site_decisions,
    site_evidence,
    site_method,
    site_quality,
    site_results,
)
from transforms.reports.pages.blocks import Block, Card, Cards, Cell, Grid, Link, Note, Page, Row, Section, Stacked
from transforms.reports.pages.filenames import NATIONAL, workbook_of
from transforms.reports.pages.findings import findings_table, ranked, told
from transforms.reports.pages.period_rows import PeriodRows
from transforms.reports.pages.site_rows import SiteRows
from transforms.reports.pages.words import (
    CREDITABLE,
    METHODOLOGY,
    PROVINCE,
    REDUCTION,
    TONNES,
    Text,
    Words,
    days,
    in_tonnes,
    joined,
    made_by,
    named,
    number,
    say,
    text,
    translated,
)
from transforms.results.texts import second_hand, tools_used
from transforms.tables import doubt, results, seals
from transforms.vocabulary.findings import LEFT_OUT, SEAL
from transforms.vocabulary.messages import Message, phrase
from transforms.vocabulary.site import Site

COSTLIEST = 5
PACK_WORKBOOK = "workbook.xlsx"
KIND = say("page.site_report")
TO_NATIONAL = Link(say("page.national_report"), NATIONAL)
VERSION, TOOLS, SECOND_HAND = say("versions.version"), say("versions.tools_used"), say("versions.second_hand")
FINDINGS = say("page.all_findings")


def site_page(dossier: Dossier, *, has_workbook: bool = True, workbook: str | None = None) -> Page:
    """With `dossier.period`, the page is for those days alone. `workbook` is the name of the file beside the page."""
    name = workbook or (PACK_WORKBOOK if dossier.period else workbook_of(dossier.site_id))
    links = [Link(say("page.workbook_with_formulas"), name)] if has_workbook else []
    if dossier.period:
        return _period_page(PeriodRows(dossier, dossier.period), links)
    site, links = SiteRows(dossier), [TO_NATIONAL, *links]
    sections = _computed(site) if dossier.computed else _left_out(site)
    kind = say("open_point.draft_report") if site.rows(results.FINDINGS, open_point=True) else KIND
    return Page(kind, site.about["name"] or dossier.site_id, site_facts(site), links, sections, made_by(dossier.run))


def _period_page(site: PeriodRows, links: list[Link]) -> Page:
    summary, *others = _computed(site)
    cards, *rest = summary.blocks
    told_first = [*period_stamp.unsealed(site), *period_stamp.why_less(site)]
    scope = Note(joined(" ", say("report.whole_months"), say("report.whole_cost")))
    sections = [
        Section(summary.key, summary.title, [cards, *told_first, *rest, scope]),
        Section("changes", say("report.changes"), period_stamp.changes(site)),
        *others,
    ]
    facts = [*period_stamp.stamp_facts(site), *site_facts(site)]
    return Page(period_stamp.kind(site), site.about["name"], facts, links, sections, draft=site.dossier.is_draft)


def failure_page(site_id: str, problem: str, run: Row | None = None) -> Page:
    """Takes the place of a report that could not be made, so that no earlier one is taken for today's."""
    title = say("page.this_report_could_not_be_written")
    advice = say("page.results_in_warehouse")
    return Page(
        KIND,
        site_id,
        [],
        [TO_NATIONAL],
        [Section("failed", title, [Note(text(problem), "error"), Note(advice)])],
        made_by(run),
    )


def _computed(site: SiteRows) -> list[Section]:
    return [
        Section("summary", say("page.summary"), _summary(site)),
        *site_results.sections(site),
        open_points(site),
        site_quality.coverage(site),
        *site_method.sections(site),
        site_quality.cost_of_doubt(site),
        Section("findings", FINDINGS, findings_table("findings", "", ranked(site.rows(results.FINDINGS)))),
        site_decisions.decisions(site),
        site_evidence.parameters(site),
        site_evidence.eligibility(site),
        site_quality.sampling(site),
        site_quality.calibration(site),
        site_evidence.sealed(site),
        site_evidence.finance(site),
        site_evidence.files(site),
    ]


def open_points(site: SiteRows) -> Section:
    """Errors first, then by the tonnes at stake. A period's are in the order that `check` gives."""
    rows = site.rows(results.FINDINGS, open_point=True)
    rows = sorted(rows, key=lambda row: (row["severity"] != "error", -(row["at_stake_tco2e"] or 0)))
    if site.dossier.period:
        rows = site.dossier.open_points.to_dicts()
    note = Note(say("open_point.meaning" if rows else "open_point.none"))
    return Section(
        "open-points", say("open_point.title"), [note, *findings_table("open-points", "", rows, at_stake=True)]
    )


def _left_out(site: SiteRows) -> list[Section]:
    warning = say("page.no_result")
    reasons = findings_table("left-out", "", site.rows(results.FINDINGS, rule=LEFT_OUT))
    # A finding about a seal quotes tonnes, which have no place on this page.
    others = [row for row in ranked(site.rows(results.FINDINGS)) if row["rule"] not in (LEFT_OUT, SEAL)]
    blocks = [Note(warning, "error"), *reasons]
    if site.rows(seals.SEALED_PERIODS):
        kept = say("page.seals_kept")
        blocks.append(Note(kept))
    return [
        Section("left-out", say("page.left_out"), blocks),
        Section("findings", say("page.other_findings"), findings_table("findings", "", others)),
        site_evidence.files(site),
    ]


def site_facts(site: SiteRows) -> list[tuple[Text, Words]]:
    about, method = site.about, None
    if about["methodology"]:
        method = methodology(about["methodology"], about.get("version"))
    province = about["province_34"]
    if about["province_63"] not in (None, province):
        province = say("page.province_and_former", province=province, former=about["province_63"])
    facts = [
        (say("page.site_id"), about["site_id"]),
        (METHODOLOGY, method and translated(method.title)),
        *(_texts(site, method) if method else ()),
        (PROVINCE, province),
        (say("page.crediting_period"), about["start_date"] and days(about["start_date"], about["end_date"])),
        (say("page.warming_potentials"), about["gwp"] and _potentials(site.dossier.site)),
    ]
    return [(name, value) for name, value in facts if value]


def _texts(site: SiteRows, method: Methodology) -> list[tuple[Text, Words]]:
    """The version where the title lacks it, the tools that the equations use, and what is known only second-hand."""
    models = [each.model for each in site.dossier.calculated.values()] if site.dossier.computed else []
    unseen = []
    for each in second_hand(models):
        label, taken_from = each.label, phrase(each.second_hand)
        if who := site.dossier.site.checked.get(each.name):
            unseen.append(say("versions.second_hand_checked", label=label, taken_from=taken_from, who=who))
        else:
            unseen.append(say("versions.second_hand_unchecked", label=label, taken_from=taken_from))
    return [
        (VERSION, method.label if method.version and f"v{method.version}" not in method.title else ""),
        (TOOLS, ", ".join(tool.label for tool in tools_used(models))),
        (SECOND_HAND, joined("; ", *unseen) if unseen else ""),
    ]


def _potentials(site: Site) -> Text:
    parts: list[str] = []
    for own in potentials_of(site):
        values = [Message("gwp.value", gas=gas, value=value) for gas, value in own.values.items()]
        what = own.source if own.name else Message("gwp.cited", values=values, source=own.source)
        parts.append(Message("gwp.from_year", what=what, year=own.first_year) if parts else what)
    return say("gwp.in_turn", parts=parts)


def _summary(site: SiteRows) -> list[Block]:
    cards = []
    if "monitored" in site.bases:
        title = say("page.creditable_as_monitored")
        cards.append(
            Card(title, number(site.creditable("monitored"), 0), TONNES, site.period("monitored"), "monitored")
        )
        lost = sum(row["cost_tco2e"] for row in site.rows(doubt.YEARLY_DOUBT, basis="monitored"))
        title = say("page.lost_to_doubt_in_data")
        cards.append(Card(title, number(lost), TONNES, say("page.already_deducted")))
    if "planned" in site.bases:
        title = say("page.planned_creditable_if_achieved")
        cards.append(Card(title, number(site.creditable("planned"), 0), TONNES, site.period("planned"), "planned"))
    findings = ranked(site.rows(results.FINDINGS))
    pressing = [row for row in findings if row["severity"] != "info" or (row["cost_tco2e"] or 0) >= 0.5][:COSTLIEST]
    listed = findings_table(
        "costliest", say("page.costliest_findings", shown=len(pressing), count=len(findings)), pressing
    )
    clean = Note(say("page.no_finding_calls_for_action"))
    shared = say("page.shared_cost")
    if sum(bool(row["cost_tco2e"]) for row in pressing) > 1:
        listed.append(Note(shared))
    return [Cards(cards), *_periods(site), *_alerts(site), *(listed or [clean])]


def _periods(site: SiteRows) -> list[Block]:
    """Each monitoring period's figure, which is what a request for credits is made for."""
    if site.dossier.period or not site.dossier.site.monitoring_periods:
        return []
    rows: list[list[Cell]] = []
    for period in site.dossier.site.monitoring_periods:
        vintages = site.rows(results.PERIOD_REDUCTIONS, period=period.name)
        reduced, credited = (
            sum(row[name] for row in vintages) if vintages else None for name in ("reduction_tco2e", "creditable_tco2e")
        )
        remark = None
        if period.verified_elsewhere:
            remark = period_stamp.verified(period.verified_elsewhere)
        elif not vintages:
            remark = say("report.no_logs")
        elif (read_until := max(row["last_day"] for row in vintages)) < period.last:
            remark = say("report.logs_end", day=read_until)
        name = Stacked(period.name, [days(period.first, period.last), remark])
        rows.append([name, number(reduced), number(credited, 0)])
    return [Grid("periods", in_tonnes(say("report.periods")), [say("report.period"), REDUCTION, CREDITABLE], rows)]


def _alerts(site: SiteRows) -> list[Note]:
    """What a reader must know before trusting the cards, whatever it costs in tonnes."""
    notes = []
    if count := len(site.rows(results.FINDINGS, open_point=True)):
        notes.append(Note(say("open_point.draft", count=count), "warning"))
    notes += [Note(told(row)) for row in site.rows(results.FINDINGS, rule="above_plan", severity="info")]
    if site.is_model:
        words = say("page.model_site")
        notes.append(Note(words, "warning"))
    if "monitored" not in site.bases:
        words = say("page.only_planned")
        notes.append(Note(words, "warning"))
    if (cap := sum(row["cap_tco2e"] for row in site.rows(results.YEARLY_REDUCTIONS, basis="monitored"))) >= 0.5:
        notes.append(Note(say("page.cap_taken", tonnes=number(cap), unit=TONNES), "warning"))
    for row in site.rows(results.ELIGIBILITY, status="broken"):
        basis, condition = named("basis", row["basis"]), translated(row["description"])
        words = say("page.condition_broken", basis=basis, days=number(row["days_broken"], 0), condition=condition)
        notes.append(Note(words, "error"))
    for row in site.rows(results.FINDINGS, message_id="finding.double_counting.same_readings"):
        notes.append(Note(told(row), "error"))
    years = site.rows(results.YEARLY_REDUCTIONS, basis="monitored")
    withheld = sum(row["reduction_tco2e"] - row["creditable_tco2e"] for row in years)
    if withheld > len(years) and not site.dossier.period:  # more than rounding down can take; a period says why
        notes.append(Note(say("page.withheld", tonnes=number(withheld, 0), unit=TONNES), "warning"))
    for row in site.rows(results.FINDINGS, rule=SEAL):
        notes.append(Note(joined(". ", named("rule", SEAL), told(row)), "error"))
    return notes
