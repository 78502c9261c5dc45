"""[[scenarios]]: farms = herd × share on farms ÷ farm size × adoption."""

import re

import numpy as np
import polars as pl

from checks.totals import PROGRAMME
from transforms.programmes.definition import Dossier, ProgrammeFile, Scenario, by_year, quantity
from transforms.programmes.places import nowhere
from transforms.results.crediting import HAIR
from transforms.vocabulary.messages import Message
from transforms.vocabulary.months import Floats, Ints
from transforms.vocabulary.problems import BadInput, quoted, refusal, suggest
from transforms.workspace.document import at_key

UNITS = {"herd": "head", "share_on_farms": "fraction", "farm_size": "head", "adoption": "fraction"}
Input = float | dict[int, float]


def farms(herd: Floats, share_on_farms: Floats, farm_size: Floats, adoption: Floats) -> Floats:
    """LCASP report, annex 3: rows 1 to 6 of its last table. Like the report, it counts whole farms."""
    return np.floor(herd * share_on_farms / farm_size * adoption + HAIR)


def lead_scenario(written: ProgrammeFile, scenarios: list[Scenario]) -> str:
    names = [each.name for each in scenarios]
    if not names:
        raise refusal("programme.no_scenarios").at(key="scenarios")
    for number, name in enumerate(names, 1):
        with at_key(f"scenarios[{number}].name"):
            if not re.fullmatch(r"\w[\w .%+-]{0,59}", name):
                raise refusal("programme.scenario_name", name=quoted(name))
            if name in names[: number - 1]:
                raise refusal("programme.scenario_twice", name=quoted(name))
    if written.lead_scenario is not None and written.lead_scenario not in names:
        remedy = suggest(written.lead_scenario, names)
        raise BadInput(
            Message("programme.unknown_scenario.cause", name=quoted(written.lead_scenario)), remedy, key="lead_scenario"
        )
    return written.lead_scenario or names[0]


def scenario_units(dossier: Dossier, written: ProgrammeFile, scenarios: list[Scenario]) -> pl.DataFrame:
    """PLACE, `scenario`, `year` and `units`."""
    parts = []
    for number, own in enumerate(scenarios, 1):
        scenario = scenarios[0].model_copy(update=own.model_dump(exclude_unset=True))
        years, units = _pathway(scenario, f"scenarios[{number}]")
        for key, year in (("first_year", written.first_year), ("last_year", written.last_year)):
            if year and not years[0] <= year <= years[-1]:
                raise refusal(
                    "programme.outside_scenario",
                    name=quoted(own.name),
                    first=int(years[0]),
                    last=int(years[-1]),
                    year=year,
                ).at(key=key)
        if own.source:
            dossier.add(PROGRAMME.found("scenario_source", "info", name=quoted(own.name), source=own.source))
        name = pl.lit(f"{dossier.programme_id}/{own.name}")
        parts.append(pl.DataFrame({"year": years, "units": units}).with_columns(*nowhere(), scenario=name))
    return pl.concat(parts)


def _pathway(scenario: Scenario, key: str) -> tuple[Ints, Floats]:
    inputs = {name: _input(getattr(scenario, name), name, f"{key}.{name}") for name in UNITS}
    dated = {name: each for name, each in inputs.items() if isinstance(each, dict)}
    if not dated:
        raise refusal("programme.undated_inputs").at(key=key)
    stated = sorted({year for each in dated.values() for year in each})
    for name, each in dated.items():
        for year in {stated[0], stated[-1]} - set(each):
            raise refusal("programme.input_stops_short", year=year).at(key=f"{key}.{name}")
    knots = np.arange(stated[0], stated[-1] + 1) if scenario.interpolate == "inputs" else np.array(stated)
    units = farms(**{name: _in(knots, each) for name, each in inputs.items()})
    first = stated[0]
    if scenario.none_in is not None:
        if scenario.none_in >= first:
            raise refusal("programme.none_in_too_late", year=first).at(key=f"{key}.none_in")
        knots, units, first = np.append(scenario.none_in, knots), np.append(0, units), scenario.none_in
    years = np.arange(first, stated[-1] + 1)
    return years, np.interp(years, knots, units)


def _input(written: object, name: str, key: str) -> Input:
    highest = 1 if UNITS[name] == "fraction" else None
    with at_key(key):
        if written is None:
            raise refusal("programme.input_missing")
        found: Input
        if isinstance(written, dict):
            found = by_year(written, key, UNITS[name], highest)
        else:
            found = quantity(written, UNITS[name], highest=highest)
        if name == "farm_size" and min(found.values() if isinstance(found, dict) else [found]) < 1:
            raise refusal("programme.empty_farm")
    return found


def _in(years: Ints, given: Input) -> Floats:
    if isinstance(given, dict):
        return np.interp(years, list(given), list(given.values()))
    return np.full(len(years), given)
