"""The channels of the wastewater that a plant itself lets out, as against that which it takes in."""

from transforms.vocabulary.channels import Channel, cod

DISCHARGE = Channel("discharge", "amount", "m3", "Wastewater that the plant discharges", deducted=True)
DISCHARGE_COD = cod("discharge_cod", "COD of the wastewater discharged")
CHANNELS = (DISCHARGE, DISCHARGE_COD)
