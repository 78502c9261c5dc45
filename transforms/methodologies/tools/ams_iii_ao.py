"""The added transport of CDM AMS-III.AO, which AMS-III.D v21 calls. Its own text was not seen."""

from transforms.equations.expression import Expr, step, total
from transforms.methodologies.model import Model
from transforms.methodologies.specification import Tool
from transforms.methodologies.titles import step_title
from transforms.vocabulary.channels import Channel, key_of
from transforms.vocabulary.findings import channel_name
from transforms.vocabulary.parameters import Parameter

KG_PER_T = 1000
HAULED = Channel("hauled", "amount", "t", "Manure and residue carried by road, by route", deducted=True)
OF_A_ROUTE = tuple(
    Parameter(name, unit, description, lowest, highest, labels=None, bare=True)
    for name, unit, description, lowest, highest in (
        ("truck_capacity", "t", "The load of one truck", 0.05, 100),
        ("extra_distance", "km", "Distance of a trip, there and back, that the project adds", 0, 2000),
        ("truck_factor", "kg/km", "CO2 that a truck emits", 0, 10),
    )
)


def transport(model: Model) -> None:
    """Project `transport`: Σ routes tonnes ÷ truck capacity × extra km a trip × CO2 per km."""
    emitted = total(_route(model, route) for route in model.labels(HAULED.name))
    model.term("project", "transport", emitted, "Added transport (AMS-III.AO, second-hand)")


def _route(model: Model, route: str) -> Expr:
    """t CO2 on one route. A parameter with no label serves every route that has none of its own."""
    key = key_of(HAULED.name, route)
    capacity, distance, factor = (
        model.parameter(key_of(each.name, route), needed_for=channel_name(key, typed=True)) for each in OF_A_ROUTE
    )
    trips = step(key_of("trips", route), model.read(key, "high") / capacity, "", step_title("step.trips_of", flow=key))
    return trips * distance * factor / KG_PER_T


TOOL = Tool(
    name="AMS-III.AO",
    version="",
    title="Added transport, from the methodology for controlled anaerobic digestion",
    role="transport",
    terms=transport,
    parameters=OF_A_ROUTE,
    channels=(HAULED,),
    checked="Not checked against its text or a published project. Tests are worked by hand",
    second_hand="Guardian's workbook for AMS-III.D",
)
