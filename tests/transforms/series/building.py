"""Sites and parsed files, built without a workspace or a reader."""

import hashlib
from dataclasses import replace
from datetime import date, datetime, timedelta
from zoneinfo import ZoneInfo

import numpy as np
import polars as pl

from transforms.ingest.parsed import ASIDE, Parsed
from transforms.methodologies.herd import ANIMALS
from transforms.series.monitored import monitored
from transforms.vocabulary.channels import SHARED, Channel, Sampling, split_key
from transforms.vocabulary.site import Mapping, Planned, Setting, Site, Source
from transforms.vocabulary.units import Scale

ZONE = "Asia/Ho_Chi_Minh"
MINUTE, HOUR, DAY = timedelta(minutes=1), timedelta(hours=1), timedelta(days=1)
CHANNELS = {
    channel.name: channel
    for channel in (
        *SHARED,
        Channel("waste", "amount", "t", "Waste"),
        ANIMALS,
        Channel(
            "waste_share",
            "sample",
            "fraction",
            "Share",
            highest=1,
            sampling=Sampling(4, "AM0025", 0.95, 0.2),
            share=True,
        ),
        Channel("residue_o2", "sample", "fraction", "O2", 0, 0.21, sampling=Sampling(52, "", 0.95, 0.2, False, True)),
        Channel("starved", "sample", "fraction", "Yes or no", 0, 1, sampling=Sampling(52, "", 0.95, 0.2, False, True)),
    )
}


def mapping(key, form, per=None, **more):
    name, label = split_key(key)
    scale = Scale(per=per or ("second" if form == "rate" else None))
    return Mapping(channel=CHANNELS[name], label=label, column=key, scale=scale, form=form, **more)


def entry(key, *values, shape="constant", per=None, actual=False):
    name, label = split_key(key)
    return Planned(channel=CHANNELS[name], label=label, shape=shape, values=values, per=per, actual=actual, source="")


def every(step, first, count):
    return [datetime.fromisoformat(first) + step * number for number in range(count)]


def moment(stamp, zone=ZONE):
    stamp = datetime.fromisoformat(stamp) if isinstance(stamp, str) else stamp
    return round((stamp if stamp.tzinfo else stamp.replace(tzinfo=ZoneInfo(zone))).timestamp() * 1000)


def parsed(times, *columns, file="log.csv", zone=ZONE, ids=None, aside=(), **more):
    """Each column is a mapping and its values. Rows are identical where their time, values and `ids` are."""
    stamps = times if isinstance(times, np.ndarray) else [moment(stamp, zone) for stamp in times]
    table = pl.DataFrame(
        [
            pl.Series("time", stamps, pl.Int64),
            *(pl.Series(m.key, values, pl.Float64, strict=False).fill_nan(None) for m, values in columns),
        ]
    )
    hashes = (table if ids is None else table.with_columns(id=pl.Series(ids))).hash_rows()
    table = table.with_columns(line=pl.int_range(2, pl.len() + 2), row_hash=hashes)
    digest = hashlib.sha256(hashes.to_numpy().tobytes()).hexdigest()
    mappings = tuple(m for m, _ in columns)
    faults = pl.DataFrame(list(aside), ASIDE, orient="row")
    return replace(
        Parsed(file, digest, 0, "csv", mappings, "start", None, None, zone, table, faults, len(table)), **more
    )


def weather(first, temperatures, rain=None, file="power.csv"):
    """Daily values in a known weather format, which no source maps."""
    columns = [(mapping("air_temperature", "level"), temperatures)]
    columns += [] if rain is None else [(mapping("rainfall", "per_row"), rain)]
    return parsed(every(DAY, first, len(temperatures)), *columns, file=file, format="power")


def site(files=(), start="2023-01-01", end="2029-12-31", zone=ZONE, plan=(), meters=(), **parameters):
    settings = {
        name: Setting(words=tuple(np.atleast_1d(value).tolist()))
        if isinstance(value, str | tuple)
        else Setting(number=value)
        for name, value in parameters.items()
    }
    sources = tuple(
        Source(files=("*",), timezone=zone, mappings=held[0].mappings if held[0].format == "csv" else ())
        for held in files
    )
    return Site(
        site_id="plant", name="Plant", methodology="AM0013", province_63=None, province_34=None, gwp="SAR",
        start=date.fromisoformat(start), end=date.fromisoformat(end), timezone=zone,
        settings=settings, plan=tuple(plan), sources=sources, meters=tuple(meters),
    )  # fmt: skip


def series(*sources, **declared):
    """Each source is one file or a list of them."""
    files = [source if isinstance(source, list) else [source] for source in sources]
    return monitored(site(files, **declared), files)


def flow_for(days, first="2023-01-01"):
    """A faultless log that sets the monitored period."""
    return parsed(every(DAY, first, days), (mapping("heat_consumed", "per_row"), [1] * days), file="heat.csv")


def bounds(result, key, month=0):
    """Low, measured and high."""
    channel = result.channels[key]
    return channel.low[month], channel.measured[month], channel.high[month]


def found(result, rule):
    return [finding for finding in result.findings if finding.rule == rule]


def period(finding):
    return tuple(f"{end:%Y-%m-%d %H:%M}".removesuffix(" 00:00") for end in (finding.period_start, finding.period_end))
