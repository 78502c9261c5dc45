"""CDM TOOL08 v3: the mass flow of methane in a stream of gas. Its text was not seen.

It has no term of its own. `series.gas` works out the mass, and `series.substitution` fills the gaps.
"""

from transforms.methodologies import flaring
from transforms.methodologies.specification import Tool
from transforms.vocabulary.channels import GAS_SAMPLES, Channel
from transforms.vocabulary.gap_rules import Substitution, Window
from transforms.vocabulary.parameters import choice

ONE_SECOND_H = 1 / 3600
# The appendix. Its row for 1 to 7 days is a reconstruction: the document that quotes it runs two rows together.
GAPS = Substitution(
    "tool08", (Window(6 - ONE_SECOND_H, 4, confidence=None), Window(24, 24), Window(7 * 24, 72)), other_within=0.2
)
MOISTURE = Channel(
    "gas_moisture", "level", "kg/Nm3", "Water in the gas at the flow meter, for each Nm3 of dry gas", highest=5,
    sampling=GAS_SAMPLES, likely=(0.005, 0.5), gas_level=True, feeds_others=True,
)  # fmt: skip

TOOL = Tool(
    name="TOOL08",
    version="3",
    title="Mass flow of a greenhouse gas in a gaseous stream",
    role="mass_flow",
    parameters=(
        choice("gap_rule", "How a gap in gas flow or fraction is filled. Default: bound", "bound", GAPS.name),
        *(each for each in flaring.PARAMETERS if each.name == "ch4_fraction_basis"),
    ),
    channels=(MOISTURE,),
    substitution=GAPS,
    checked="Second-hand; the physics agrees with the text of version 1. Tests are worked by hand",
    second_hand="Two Verra project documents that quote it, and the text of version 1",
)
