"""CDM TOOL06 v4, project emissions from flaring, which judges a flare minute by minute.

(15) flare = GWP × Σ minutes methane to flare × (1 − η). `series.flares` works the sum by the rules given here.
"""

from collections.abc import Mapping

from transforms.methodologies import flaring, gas
from transforms.methodologies.model import Model
from transforms.methodologies.specification import Condition, Tool
from transforms.vocabulary.channels import split_key
from transforms.vocabulary.factors import Factor
from transforms.vocabulary.messages import Message
from transforms.vocabulary.parameters import Kind, Parameter

CONSTANTS = {
    "open_flare_efficiency": "η of an open flare in a minute with a flame",
    "enclosed_flare_efficiency": "η of an enclosed flare in a minute with a flame and within its ranges, by option A",
    "low_flare_deduction": "Taken off the η of a low enclosed flare",
    "flare_test_deduction": "Taken off the η that tests show, by option B.1",
}


def rules(defaults: Mapping[str, Factor]) -> flaring.FlareRules:
    """Paragraphs 18 to 25: a minute earns only with a flame and, if enclosed, within both of the maker's ranges."""
    of_open, enclosed, low_height, tests = (defaults[name].value for name in CONSTANTS)
    return flaring.FlareRules(
        of_open,
        enclosed,
        outside_ranges=0.0,
        cold_gas_unburnt=False,
        step_seconds=60,
        lit_seconds=60,
        hot_c=None,
        too_hot_c=None,
        nm3_per_kmol=22.4,  # VM_ref of equations 9 to 11. Table 1 also lists 22.414, which no equation uses
        low_height=low_height,
        test_margin=tests,
        constants=CONSTANTS,
    )


def flare(model: Model) -> None:
    """Project `flare`, equation 15. A setting that raises η needs a source, which the equations cannot price."""
    gas.flare(model, "Methane that the flare leaves unburnt (TOOL06 equation 15)")
    if not model.monitored or not model.has("methane_to_flare"):
        return
    for key, own in model.site.settings.items():
        name = split_key(key)[0]
        if own.tests or (name, own.words) in ((flaring.LOW_HEIGHT, ("false",)), (flaring.BACKUP, ("true",))):
            model.expect_source(key, Message("flare.raises_efficiency"))


def _of_each(name: str, kind: Kind, description: str, *choices: str) -> Parameter:
    return Parameter(name, "", description, kind=kind, choices=choices, labels=None, bare=True)


PARAMETERS = (
    *flaring.PARAMETERS,
    _of_each(flaring.LOW_HEIGHT, "flag", "Whether an enclosed flare is at most ten diameters high. Default: true"),
    _of_each(
        flaring.OPTION,
        "choice",
        "How an enclosed flare's η is found. Default: B.1 with flare_tests, B.2 with its exhaust logged, else A",
        *flaring.OPTIONS,
    ),
    _of_each(flaring.BACKUP, "flag", "Whether the design document lets option A stand in for B. Default: false"),
    _of_each(flaring.TESTS, "tests", "Measurements of the methane in the exhaust by an accredited body, for B.1"),
    _of_each(flaring.MAINTAINED, "dates", "Days on which the flare's maintenance was completed"),
    Parameter(
        flaring.MAINTENANCE_INTERVAL,
        "day",
        "The maker's longest time between the flare's maintenance events",
        lowest=1,
        highest=1830,
        labels=None,
        bare=True,
    ),
)

TOOL = Tool(
    name="TOOL06",
    version="4",
    title="Project emissions from flaring",
    role="flaring",
    terms=flare,
    parameters=PARAMETERS,
    conditions=(Condition("flared_gas", "Any gas that is flared is mainly methane, and burns with no auxiliary fuel"),),
    defaults_tables=("tool06",),
    flare_rules=rules,
    checked="Its own text, with every option worked by hand in the tests",
)
