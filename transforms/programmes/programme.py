"""Reading one programme, and working out its contributions."""

from dataclasses import dataclass, field, replace
from typing import Any

import polars as pl

from checks.totals import PROGRAMME
from transforms.programmes.counts import counted_units
from transforms.programmes.definition import FIRST_YEAR, FOLDER, LAST_YEAR, Dossier, ProgrammeFile, quantity
from transforms.programmes.register import RegisterBlock
from transforms.programmes.scenarios import lead_scenario, scenario_units
from transforms.programmes.sites import Results, members, members_basis
from transforms.programmes.split import split
from transforms.programmes.worth import Worth, worth
from transforms.vocabulary.faults import stop_if_of_the_machine
from transforms.vocabulary.findings import left_out
from transforms.vocabulary.messages import Message, named
from transforms.vocabulary.problems import BadInput, quoted, refusal, suggest
from transforms.workspace.document import at_key, document, validated
from transforms.workspace.layout import IGNORED, Workspace

col = pl.col


@dataclass
class Programme:
    dossier: Dossier
    about: dict[str, Any] = field(default_factory=dict)  # its row of `programmes`
    targets: list[dict[str, Any]] = field(default_factory=list)
    rows: pl.DataFrame = field(default_factory=pl.DataFrame)  # its contributions, with `province`
    part_of: str | None = None
    # A register's units come later, once all registers have been compared.
    register: tuple[RegisterBlock, range, Worth] | None = None
    is_left_out: bool = False

    @property
    def id(self) -> str:
        return self.dossier.programme_id

    def earn(self, units: pl.DataFrame, each: Worth) -> None:
        usual = {"scenario": pl.lit(""), "counted": pl.lit(True)}
        units = units.with_columns(**{name: value for name, value in usual.items() if name not in units.columns})
        self.rows = each.times(units).with_columns(programme_id=pl.lit(self.id), basis=pl.lit(self.about["basis"]))
        if self.rows.is_empty() and not self.register:
            raise refusal("programme.no_year_has_units")
        if not self.rows.select((col("reduction_tco2e").is_finite() & (col("units") >= 0)).all()).item():
            raise refusal("programme.not_finite")

    def remark_on_uncredited(self) -> None:
        """Warn, for each basis, of the tonnes that are ineligible or over a limit. Of scenarios, only the lead."""
        if self.rows.is_empty():
            return
        lead = self.about.get("lead_scenario")
        rows = self.rows.filter(scenario=lead) if lead else self.rows
        sums = rows.group_by("basis").agg(col("reduction_tco2e", "ineligible_tco2e", "over_limit_tco2e").sum())
        for basis, total, ineligible, over_limit in sums.sort("basis").iter_rows():
            for case, tonnes in (("ineligible", ineligible), ("over_limit", over_limit)):
                if tonnes >= 0.5:
                    self.dossier.add(
                        PROGRAMME.found(case, tonnes=tonnes, total=total, basis=named("programme.basis", basis))
                    )

    def leave_out(self, error: Exception) -> None:
        """An error of our own leaves out this programme alone, like one of the user's."""
        stop_if_of_the_machine(error)
        if not isinstance(error, BadInput):
            error = refusal("programme.internal", error=f"{type(error).__name__}: {error}")
        error.at(file=self.dossier.file)
        self.is_left_out, self.rows, self.targets, self.register = True, pl.DataFrame(), [], None
        self.dossier.findings = [replace(left_out(self.id, error), site_id=None, programme_id=self.id)]


def programme_ids(workspace: Workspace) -> list[str]:
    paths = (workspace.root / FOLDER).glob("*.toml")
    stems = (path.stem for path in paths if not path.name.startswith((".", *IGNORED)))
    return sorted({stem.encode(errors="replace").decode() for stem in stems})


def load_programme(workspace: Workspace, programme_id: str, results: Results, others: list[str]) -> Programme:
    programme = Programme(Dossier(workspace, programme_id, f"{FOLDER}/{programme_id}.toml"))
    try:
        name = programme.dossier.named(f"{programme_id}.toml")
        with document(workspace.root / name, name) as content:
            written = validated(ProgrammeFile, content)
            programme.about = {"name": written.name or programme_id, "source": written.source, "kind": written.kind()}
            programme.targets = _targets(written)
            programme.part_of = _part_of(written, [each for each in others if each != programme_id])
            if written.sites is None:
                _of_units(programme, written, results)
            else:
                _of_sites(programme, written, results)
    except Exception as error:
        programme.leave_out(error)
    return programme


def _of_units(programme: Programme, written: ProgrammeFile, results: Results) -> None:
    dossier, about, units = programme.dossier, programme.about, None
    about["basis"] = written.units_basis
    if written.counts:
        units = counted_units(dossier, written, written.counts)
    elif written.scenarios is not None:
        about["lead_scenario"] = f"{programme.id}/{lead_scenario(written, written.scenarios)}"
        units = scenario_units(dossier, written, written.scenarios).filter(_within(written))
    years = _register_years(written) if units is None else units["year"].unique().sort().to_list()
    if not years:
        raise refusal("programme.no_year_has_units").at(key="first_year")
    each = worth(dossier, written, years, results)
    about |= {"sector": each.sector, "gwp": each.gwp, "rate_source": written.rate and written.rate.source}
    if units is not None:
        programme.earn(split(dossier, written.split, written.provinces_as_of, units) if written.split else units, each)
    elif written.digesters:
        programme.register = (_dated(written.digesters, written), range(years[0], years[-1] + 1), each)


def _dated(block: RegisterBlock, written: ProgrammeFile) -> RegisterBlock:
    """The programme's date for names serves a register that has none of its own."""
    if written.provinces_as_of and getattr(block, "provinces_as_of", True) is None:
        return block.model_copy(update={"provinces_as_of": written.provinces_as_of})
    return block


def _register_years(written: ProgrammeFile) -> list[int]:
    if written.first_year is None or written.last_year is None:
        key = "first_year" if written.first_year is None else "last_year"
        raise refusal("programme.register_years").at(key=key)
    return list(range(written.first_year, written.last_year + 1))


def _of_sites(programme: Programme, written: ProgrammeFile, results: Results) -> None:
    rows = members(programme.dossier, written.sites or [], results).filter(_within(written))
    programme.about["basis"] = members_basis(programme.dossier, written.basis, rows)
    programme.about |= {name: rows[name][0] for name in ("sector", "gwp") if rows[name].n_unique() == 1}
    programme.rows = rows.with_columns(programme_id=pl.lit(programme.id))


def _within(written: ProgrammeFile) -> pl.Expr:
    return col("year").is_between(written.first_year or FIRST_YEAR, written.last_year or LAST_YEAR)


def _part_of(written: ProgrammeFile, others: list[str]) -> str | None:
    if written.part_of is not None and written.part_of not in others:
        remedy = suggest(written.part_of, others) if others else Message("programme.remove_key")
        raise BadInput(Message("programme.unknown_whole.cause", name=quoted(written.part_of)), remedy, key="part_of")
    return written.part_of


def _targets(written: ProgrammeFile) -> list[dict[str, Any]]:
    found = {}
    for number, target in enumerate(written.targets, 1):
        if (target.year, target.kind) in found:
            message_id = "programme.yearly_target_twice" if target.kind == "yearly" else "programme.total_target_twice"
            raise refusal(message_id, year=target.year).at(key=f"targets[{number}].year")
        with at_key(f"targets[{number}].value"):
            tonnes = quantity(target.value, "t")
        row = {"year": target.year, "kind": target.kind, "target_tco2e": tonnes, "source": target.source or None}
        found[target.year, target.kind] = row
    return [found[key] for key in sorted(found)]
