"""The CDM's first flaring tool, which judges a flare hour by hour."""

from transforms.methodologies import flaring, gas
from transforms.methodologies.specification import Tool

TOOL = Tool(
    name="Flaring tool",
    version="EB28",
    title="Project emissions from flaring gases containing methane",
    role="flaring",
    terms=gas.flare,
    parameters=flaring.PARAMETERS,
    defaults_tables=("flare",),
    checked="Second-hand: as the Viet Ma and Can Tho design documents apply it. Tests are worked by hand",
)
