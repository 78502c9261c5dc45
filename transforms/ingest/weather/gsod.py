"""NOAA's Global Surface Summary of the Day, which is always in °F and inches."""

from transforms.ingest.stamps import DAY
from transforms.ingest.weather.report import AIR, MIDNIGHT, RAIN, Quantity, Report, flagged, header_with, sheet_of
from transforms.vocabulary.site import Source

OWN_COLUMNS = {"TEMP_ATTRIBUTES", "FRSHTT", "MXSPD", "SNDP", "WDSP", "DEWP"}
# H: zero was reported although it rained. I: nothing was reported. Both are written as 0.00.
UNMEASURED = ("H", "I")
# One, two or three reports of six hours, or one of twelve. D, F and G cover the whole day.
PART_OF_DAY = ("A", "B", "C", "E")


def read(text: bytes, source: Source) -> Report | None:
    header = header_with(text, source, "STATION", "DATE", "TEMP")
    if header is None or not (source.format or OWN_COLUMNS & {name.upper() for name in header.names}):
        return None
    sheet = sheet_of(text, source, header, ["STATION", "DATE", "TEMP", "PRCP", "PRCP_ATTRIBUTES"])
    values, quantities = {AIR: sheet.values("TEMP")}, {AIR: Quantity("TEMP", "degF")}
    if sheet.has("PRCP"):
        rain, flags = sheet.values("PRCP", 99.99), sheet.text("PRCP_ATTRIBUTES").str.strip_chars().str.to_uppercase()
        values[RAIN] = flagged(rain.set(flags.is_in(UNMEASURED), None), flags.is_in(PART_OF_DAY))
        quantities[RAIN] = Quantity("PRCP", "inch")
    time, ids = sheet.text("DATE").str.replace(MIDNIGHT, ""), sheet.text("STATION")
    stations = sheet.stations(ids, sheet.text("NAME"), time)
    return Report(sheet.rows(time, ids, values), header.line, quantities, DAY, stations, source.time_format)
