"""CDM TOOL08 v3: the mass flow of methane in a stream of gas. Its text was not seen.

It has no term of its own. `series.gas` works out the mass, and `series.substitution` fills the gaps.
"""

from transforms.methodologies.specification import Tool

TOOL = Tool(
    name="TOOL08",
    version="3",
    title="Mass flow of a greenhouse gas in a gaseous stream",
    role="mass_flow",
    checked="Second-hand; the physics agrees with the text of version 1. Tests are worked by hand",
    second_hand="Two Verra project documents that quote it, and the text of version 1",
)
