"""The grid's operating and build margins, from a user's table of power plants."""

from collections.abc import Mapping

import polars as pl

from transforms.ingest.records import Field, Records, sound_records
from transforms.vocabulary.messages import Message
from transforms.vocabulary.problems import BadInput, quoted, refusal, suggest
from transforms.vocabulary.site import Setting
from transforms.workspace.layout import Workspace

FIELDS = {
    "plant": Field("text"),
    "generation_mwh": Field("number"),
    "emissions_t": Field("number"),
    "margin": Field("text", optional=True),
    "year": Field("number", optional=True),
}
MARGINS = ("operating", "build", "both", "none")
NEWEST_PLANTS, NEWEST_SHARE = 5, 0.2
DIRTIEST = 3  # t/MWh: no plant comes near it, but one whose units have slipped does


def margins(workspace: Workspace, name: str, cited: str, records: Records | None = None) -> Mapping[str, Setting]:
    """The two margins from the file `name`, or from its `records` if they have been read."""
    records = records or read_plants(workspace, name)
    plants = records.rows.with_columns(pl.col("margin").str.to_lowercase())
    margin, generation, emissions = pl.col("margin"), pl.col("generation_mwh"), pl.col("emissions_t")
    for plant in plants.filter(emissions > DIRTIEST * generation).head(1).iter_rows(named=True):
        raise refusal("workspace.dirty_plant", plant=quoted(plant["plant"]), most=DIRTIEST).at(
            file=name, line=plant["line"], sheet=records.sheet
        )
    if plants["margin"].count():
        for line, word in (
            plants.filter(~margin.is_in(MARGINS).fill_null(False)).select("line", margin.fill_null("")).rows()
        ):
            raise BadInput(
                Message("workspace.unknown_margin", margin=quoted(word)), suggest(word, MARGINS), file=name, line=line
            ).at(sheet=records.sheet)
        operating, build = (plants.filter(margin.is_in([each, "both"])) for each in MARGINS[:2])
    elif plants["year"].has_nulls():
        raise refusal("workspace.no_newest_plants").at(file=name)
    else:
        operating, build = plants, newest(plants)
    found = {}
    for each, rows in (("operating", operating.filter(emissions > 0)), ("build", build)):
        emitted, generated = rows.select(emissions.sum(), generation.sum()).row(0)
        if not generated:
            raise refusal("workspace.idle_build_margin" if each == "build" else "workspace.idle_operating_margin").at(
                file=name
            )
        source = f"{emitted:,.0f} t ÷ {generated:,.0f} MWh in {name}{'; ' * bool(cited)}{cited}"
        found[f"{each}_margin"] = Setting(unit="t/MWh", number=emitted / generated, source=source)
    return found


def read_plants(workspace: Workspace, name: str) -> Records:
    """`grid_plants` is only a file's name, so no remedy may ask for `columns` beside it."""
    try:
        return sound_records(workspace.root / name, name, FIELDS, kind="power_plants")
    except BadInput as problem:
        if isinstance(problem.cause, Message) and problem.cause.id.startswith(("lists.", "ingest.no_column")):
            problem.remedy = Message("lists.plant_headings")
        raise


def newest(plants: pl.DataFrame) -> pl.DataFrame:
    """The five newest plants, or the newest that make 20% of generation if those are more. A year is never split."""
    years = plants.group_by("year").agg(pl.len(), pl.sum("generation_mwh")).sort("year", descending=True)
    enough = (pl.col("len").cum_sum() >= NEWEST_PLANTS) & (
        pl.col("generation_mwh").cum_sum() >= NEWEST_SHARE * pl.sum("generation_mwh")
    )
    return plants.filter(pl.col("year") >= years.filter(enough)["year"].append(years["year"].tail(1))[0])
