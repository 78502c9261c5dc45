"""Every kind of invented, sound site."""

from tests.slips import (
    co_digestion_plants,
    flare_plants,
    generator_plants,
    manure_plants,
    small_farm_plants,
    waste_plants,
    wastewater_plants,
)
from tests.slips.operation import Operation
from tests.slips.records import Plant

# Each with its months of records. Under VN_AM004, waste first earns in the fourteenth.
KINDS = {
    build.__name__: (build, months)
    for build, months in (
        (wastewater_plants.starch, 6),
        (wastewater_plants.distillery, 6),
        (wastewater_plants.palm_oil_mill, 6),
        (wastewater_plants.brewery, 6),
        (waste_plants.city, 6),
        (waste_plants.cannery, 6),
        (waste_plants.canteens, 6),
        (waste_plants.hotels, 6),
        (waste_plants.market, 24),
        (waste_plants.fish_market, 18),
        (co_digestion_plants.co_digester, 6),
        (co_digestion_plants.sludge_plant, 6),
        (generator_plants.food_factory, 6),
        (manure_plants.flaring_farm, 6),
        (manure_plants.fattening_farm, 6),
        (manure_plants.central_plant, 6),
        (manure_plants.large_farm, 6),
        (manure_plants.dairy, 6),
        (manure_plants.villages, 6),
        (manure_plants.commune, 6),
        (small_farm_plants.smallholders, 6),
        (small_farm_plants.hamlets, 6),
        (flare_plants.minute_flare, 6),
    )
}


def plant_of(kind: str, seed: int = 12, habits: frozenset[str] = frozenset()) -> Plant:
    build, months = KINDS[kind]
    return build(Operation(seed, habits, months))
