"""The tables and views of the warehouse, in the order of the data dictionary."""

from transforms.tables import appraisal, doubt, inputs, programmes, results, sampling, seals, sharing, totals
from transforms.tables.contributions import CONTRIBUTIONS
from transforms.tables.decisions import DECISIONS

FORMAT_VERSION = 1
WAREHOUSE = (
    results.YEARLY_REDUCTIONS,
    results.PERIOD_REDUCTIONS,
    results.YEARLY_TERMS,
    results.MONTHLY_TERMS,
    results.FINDINGS,
    DECISIONS,
    doubt.YEARLY_DOUBT,
    doubt.DOUBT_COSTS,
    results.ELIGIBILITY,
    doubt.CALIBRATIONS,
    sampling.SAMPLING_STATISTICS,
    results.TEMPERATURE_FACTORS,
    results.COD_STOCK,
    results.ANNUAL_MCF,
    results.DECAY_SUMS,
    results.DIGESTER_YEARS,
    doubt.METHANE_POTENTIAL,
    inputs.SITES,
    results.SITE_DRAFTS,
    inputs.PERIODS,
    inputs.PARAMETERS,
    inputs.MONTHLY_CHANNELS,
    inputs.DAILY_CHANNELS,
    inputs.MONTHLY_DOUBTS,
    inputs.CHANNEL_INPUTS,
    inputs.INPUT_FILES,
    inputs.INPUT_LINES,
    inputs.SET_ASIDE_ROWS,
    sharing.READING_FINGERPRINTS,
    sharing.SHARED_READINGS,
    appraisal.YEARLY_GASES,
    appraisal.FINANCE,
    *programmes.TABLES,
    CONTRIBUTIONS,
    *totals.VIEWS,
    appraisal.UNCERTAINTY,
    appraisal.SENSITIVITY,
    seals.SEALED_PERIODS,
    results.RUNS,
)
BY_NAME = {table.name: table for table in WAREHOUSE}
