"""Tables of what doubt costs, and of what the checks rest on."""

from transforms.tables.definition import (
    BASIS,
    CHANNEL,
    LABEL,
    MONTH,
    SITE_ID,
    YEAR,
    Column,
    Table,
    amount,
    number,
    share,
    text,
)

YEARLY_DOUBT = Table(
    "yearly_doubt",
    "Each year's reduction beside the one that best-estimate data would give.",
    (
        SITE_ID,
        BASIS,
        YEAR,
        number("reduction_tco2e", "The conservative reduction, as in yearly_reductions"),
        number("best_estimate_tco2e", "The reduction with every channel at its best estimate; it earns no credit"),
        number("cost_tco2e", "best estimate − reduction: what doubt costs"),
        share("measured_fraction", "Share of the tonnes in all terms that rests on measured rather than filled data"),
    ),
    ("site_id", "basis", "year"),
)
DOUBT_COSTS = Table(
    "doubt_costs",
    "The cost of doubt by cause and channel. A year's parts add up to its cost in yearly_doubt.",
    (
        SITE_ID,
        BASIS,
        YEAR,
        text("cause", "The kind of doubt, such as gaps, calibration, sampling or flare"),
        CHANNEL,
        LABEL,
        number("cost_tco2e", "The tonnes that it costs"),
    ),
    ("site_id", "basis", "year", "cause", "channel", "label"),
)
METHANE_POTENTIAL = Table(
    "methane_potential",
    "The most methane that the month's COD or manure could give. Metered methane is checked against it.",
    (SITE_ID, BASIS, MONTH, amount("potential_t", "Methane, in t, on the high bounds")),
    ("site_id", "basis", "month"),
)
CALIBRATIONS = Table(
    "calibrations",
    "Each declared meter's calibrations. A meter with none has one row with no date.",
    (
        SITE_ID,
        text("meter", "The meter's name"),
        text("channels", "The channels that it measures"),
        share("permissible_error", "Its maximum permissible error"),
        Column("calibrated_on", "DATE", "The day of a calibration").optional,
        share("error_found", "The size of the error then found; 0 if none is declared").optional,
        Column("next_due", "DATE", "The day from which it is overdue unless calibrated again"),
        text("serial", "The meter's serial number").optional,
        text("location", "Where it is installed").optional,
        share("required_accuracy", "The largest error that the monitoring plan allows").optional,
        Column("installed", "DATE", "Its first day in place, if declared").optional,
        Column("removed", "DATE", "Its last day in place, if it was removed").optional,
        text("certificate", "The calibration's certificate: a path within the workspace").optional,
        text("certificate_sha256", "SHA-256 of that file").optional,
    ),
)
