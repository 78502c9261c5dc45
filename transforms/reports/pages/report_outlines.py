"""The order and the headings of each standard's monitoring report. They follow its outline, and are not its form.

A chapter is its number, the key of its heading and its parts. A part is the key of its heading, and the keys of what it
holds, which `report.py` fills in.
"""

Chapter = tuple[str, str, tuple[tuple[str, ...], ...]]

_CALCULATION = (
    ("baseline", "how_to_read", "baseline"),
    ("project", "project"),
    ("leakage", "leakage"),
    ("reductions", "reductions", "cap"),
    ("plan", "plan"),
    ("excess", "excess"),
)
_SYSTEM = (
    ("diagram", "diagram"),
    ("roles", "roles"),
    ("procedures", "procedures"),
    ("emergencies", "emergencies"),
)
_DEVIATIONS = ("deviations", "deviations", "decisions", "gaps", "assumptions")

CDM: tuple[Chapter, ...] = (
    (
        "A",
        "description",
        (
            ("summary", "description"),
            ("location", "location"),
            ("participants", "participants"),
            ("methodology", "methodology", "eligibility"),
            ("crediting", "crediting", "history"),
        ),
    ),
    ("B", "implementation", (("status", "dates", "implementation"), _DEVIATIONS)),
    ("C", "system", _SYSTEM),
    ("D", "data", (("fixed", "fixed"), ("monitored", "monitored"), ("sampling", "sampling"))),
    ("E", "calculation", _CALCULATION),
)
VCS: tuple[Chapter, ...] = (
    (
        "1",
        "details",
        (
            ("summary", "description"),
            ("history", "history"),
            ("participants", "participants"),
            ("crediting", "dates", "crediting"),
            ("location", "location"),
            ("methodology", "methodology", "eligibility"),
            ("double_counting", "double_counting"),
            ("sustainable_development", "sustainable_development"),
        ),
    ),
    ("2", "safeguards", (("stakeholders", "safeguards"),)),
    ("3", "implementation", (("status", "implementation"), _DEVIATIONS)),
    (
        "4",
        "data",
        (
            ("fixed", "fixed"),
            ("monitored", "monitored"),
            ("monitoring_plan", "titled_diagram", "titled_roles", "titled_procedures", "titled_emergencies"),
            ("sampling", "sampling"),
        ),
    ),
    ("5", "calculation", _CALCULATION),
)
JCM: tuple[Chapter, ...] = (
    ("1", "description", (*CDM[0][2], ("status", "dates", "implementation"))),
    ("2", "input_sheet", (("monitored", "monitored"), ("fixed", "fixed"), ("sampling", "sampling"))),
    ("3", "calculation_sheet", _CALCULATION),
    ("4", "system", (*_SYSTEM, _DEVIATIONS)),
)
OUTLINES = {"CDM": CDM, "VCS": VCS, "JCM": JCM}  # any other standard takes the CDM's
