"""Released names of what is now `transforms.stages.review`."""

from collections.abc import Mapping
from datetime import date

import polars as pl

from checks import balances
from checks.plausibility import calibration_due
from transforms.stages.balancing import facts_of
from transforms.stages.review import ON_CHANNELS, col, ordered, review
from transforms.stages.store import noted
from transforms.tables.definition import Table
from transforms.tables.doubt import CALIBRATIONS, METHANE_POTENTIAL
from transforms.tables.inputs import MONTHLY_CHANNELS, PARAMETERS, PERIODS, SITES

__all__ = ["LOOKED_AT", "STATEMENTS", "applied", "col", "ordered", "review"]

LOOKED_AT = (MONTHLY_CHANNELS, PERIODS, METHANE_POTENTIAL, PARAMETERS, CALIBRATIONS, SITES)
STATEMENTS = (
    balances.gas_balance,
    balances.methane_potential,
    balances.energy_balance,
    balances.cod_balance,
    balances.shares,
    balances.invoice,
    *ON_CHANNELS,
)


def applied(tables: Mapping[Table, pl.DataFrame], today: date) -> pl.DataFrame:
    """What all the rules about monthly tables find in the tables `LOOKED_AT`."""
    facts = facts_of(tables)
    due = calibration_due(facts, tables[CALIBRATIONS], tables[SITES], today)
    return noted([*(finding for rule in STATEMENTS for finding in rule(facts)), *due])
