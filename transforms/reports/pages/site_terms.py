"""Each term of a site's result, as a fold that opens to its equations, parameters, inputs and files."""

import re
from collections.abc import Sequence
from functools import lru_cache

from babel.numbers import get_decimal_symbol

from transforms.equations.expression import Expr, named_in
from transforms.methodologies.model import Model
from transforms.reports.explain import Brief
from transforms.reports.origins import Origin, origin_of
from transforms.reports.pages import words
from transforms.reports.pages.blocks import Block, Cell, Fold, Grid, Lines, Marked, Note, Row, Stacked, grouped
from transforms.reports.pages.site_evidence import parameter_table
from transforms.reports.pages.site_rows import SiteRows
from transforms.reports.pages.words import Text, joined, named, number, say, translated
from transforms.tables import inputs
from transforms.vocabulary.channels import split_key
from transforms.vocabulary.findings import unit_name
from transforms.vocabulary.messages import Language, Message, in_language
from transforms.vocabulary.problems import quoted

MOST_FILES = 6  # for one input; the section Input files has them all
Origins = dict[str, Origin]  # by the key of a channel


class InLanguage(Brief):
    """The notation of `explain`, with one language's decimal mark and words."""

    def __init__(self, language: Language) -> None:
        self.language, self.decimal = language, get_decimal_symbol(language)
        self.comma = "; " if self.decimal == "," else ", "

    def number(self, value: float) -> str:
        return super().number(value).replace(".", self.decimal)

    def earlier(self, name: str, months: int) -> str:
        return in_language(Message("page.months_earlier", name=name, count=months), self.language)


def term_folds(site: SiteRows, basis: str, totals: dict[tuple[str, str], float]) -> list[Block]:
    """`totals` holds the t CO2e of each category and term over all years, in the order wanted."""
    model = site.model(basis)
    terms: dict[tuple[str, str], Expr] = {(category, name): term for (category, name), term in model.terms.items()}
    years = range(int(model.months.year[0]), int(model.months.year[-1]) + 1)
    keys = {each.key for each in model.inputs.values() if each.key}
    origins = {key: origin_of(site.dossier, model, key, years) for key in keys}
    folds = [
        Fold(
            say("page.term_total", term=words.term_name(*key), tonnes=number(tonnes), unit=words.TONNES),
            _working(site, model, origins, terms[key], "-".join((basis, *key))),
        )
        for key, tonnes in totals.items()
    ]
    return [Note(say("page.open_a_term")), *folds]


def _working(site: SiteRows, model: Model, origins: Origins, term: Expr, key: str) -> list[Block]:
    """The term's own equation comes first, and each step after those that use it."""
    behind = named_in([term])[::-1]
    used = {each.name for each in behind if each.op == "parameter"}
    read = sorted((each for each in behind if each.op == "input"), key=lambda each: each.name)
    keys = {model.inputs[each.name].key for each in read}
    used |= {each.name for own, origin in origins.items() if own in keys for each in origin.parameters}
    parameters = [(row, None) for row in site.rows(inputs.PARAMETERS, basis=model.basis) if row["name"] in used]
    steps = [equation(each) for each in behind if each.op == "step"]
    sources = [_input(model, origins, each) for each in read]
    return [
        Grid(f"equations-{key}", "", [say("page.equations")], steps),
        parameter_table(site, f"parameters-{key}", parameters),
        Grid(f"inputs-{key}", "", [say("page.monthly_input"), say("page.comes_from")], sources),
    ]


@lru_cache(maxsize=4096)
def equation(step: Expr) -> Sequence[Cell]:
    """Sites of one kind share their expressions, so each is printed once."""
    printed = words.in_each(lambda language: f"{step.name} = {InLanguage(language).print(step.args[0])}")
    return [Stacked(Marked(printed, "equation"), [_with_unit(_title(step), step)])]


def _title(step: Expr) -> Text:
    """An input's part within a period is a step that keeps the input's title, which has only the channel's key."""
    if bound := re.fullmatch(r"(\S+), (low|high) bound", step.detail.title):
        return say("page.bound", what=words.channel_name(*split_key(bound[1])), side=named("side", bound[2]))
    return translated(step.detail.title)


def _with_unit(title: Text, value: Expr) -> Text:
    unit = value.detail.unit
    return say("page.with_unit", what=title, unit=unit_name(unit)) if unit else title


def _input(model: Model, origins: Origins, value: Expr) -> list[Cell]:
    given = model.inputs[value.name]
    if given.key is None:
        title, source = translated(value.detail.title), translated(given.source)
        return [Stacked(Marked(value.name, "code"), [_with_unit(title, value)]), source]
    title = say("page.bound", what=words.channel_name(*split_key(given.key)), side=named("side", str(given.side)))
    return [Stacked(Marked(value.name, "code"), [_with_unit(title, value)]), _places(model, origins[given.key])]


def _places(model: Model, origin: Origin) -> Cell:
    """Entries of the plan, then each raw file with the lines that were read in it."""
    places: list[Cell] = [
        Stacked(Marked(model.site.file, "file"), [f"plan.{each.key}", each.source]) for each in origin.plan
    ]
    files = grouped(map(vars, origin.lines), "file")
    for file in sorted(files)[:MOST_FILES]:
        places.append(
            Stacked(Marked(file, "file"), [_extent(years) for years in grouped(files[file], "key", "sheet").values()])
        )
    if len(files) > MOST_FILES:
        places.append(say("page.more_files", count=len(files) - MOST_FILES))
    return Lines(places) if places else say("page.no_reading")


def _extent(years: list[Row]) -> Text:
    """What one file or sheet holds of one channel, over all years."""
    sheet = say("sheet.place", sheet=quoted(years[0]["sheet"])) if years[0]["sheet"] else None
    return say(
        "page.lines_read",
        what=joined(", ", words.channel_name(*split_key(years[0]["key"])), sheet),
        count=sum(each["readings"] for each in years),
        first=min(each["first_line"] for each in years),
        last=max(each["last_line"] for each in years),
    )
