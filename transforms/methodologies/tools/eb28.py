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
    checked="The design documents of Viet Ma and Can Tho; its own text was not seen. Tests are worked by hand",
)
