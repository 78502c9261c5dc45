"""The commented site.toml and blank logs that `init` writes, made from what a methodology declares."""

import json
import re
from datetime import date
from pathlib import Path

from transforms.methodologies import catalogue
from transforms.methodologies.specification import Methodology
from transforms.vocabulary.channels import split_key
from transforms.vocabulary.parameters import Parameter
from transforms.vocabulary.problems import quoted, refusal
from transforms.workspace.document import FORMAT_VERSION
from transforms.workspace.layout import refuse_within_a_seal
from transforms.workspace.site_file import DEFAULT_ZONE

EXAMPLES = {
    "dates": "[2024-03-01]",
    "periods": "[[2024-03-01, 2024-03-09]]",
    "flag": "true",
    "choices": '["…"]',
    "table": '"table.csv"',
}


def add_site(root: Path, site_id: str, name: str, today: date) -> list[Path]:
    """Write a new site's files. Nothing that exists is overwritten."""
    refuse_within_a_seal(root)
    methodology = catalogue.methodology(name)
    if not re.fullmatch(r"\w[\w.-]{0,79}", site_id) or site_id.endswith("."):
        raise refusal("workspace.bad_site_id", site=quoted(site_id))
    folder = root / "sites" / site_id
    if (folder / "site.toml").exists():
        raise refusal("workspace.site_exists", path=str(folder / "site.toml"))
    files = {folder / "site.toml": site_text(site_id, methodology, today)}
    for log, channels in methodology.logs.items():
        files[folder / "logs" / f"{log}.csv"] = ",".join(("date", *channels)) + "\n"
    written = [path for path in files if not path.exists()]
    (folder / "logs").mkdir(parents=True, exist_ok=True)
    for path in written:
        path.write_text(files[path], encoding="utf-8")
    return written


def site_text(site_id: str, methodology: Methodology, today: date) -> str:
    known = catalogue.channels(methodology.name)
    needed = [methodology.parameter[name] for name in methodology.needed]
    others = [each for each in methodology.parameters if each.name not in methodology.needed]
    lines = [
        f"# {methodology.title}",
        "# A line that begins with # is a comment. Remove the # from those you need, and fill in each …",
        f"format_version = {FORMAT_VERSION}",
        f"name = {json.dumps(site_id, ensure_ascii=False)}",
        f'methodology = "{methodology.name}"',
        '# province = "…"   # as named on the start date',
        f"start = {today.year}-01-01   # the crediting period, both days included",
        f"end = {today.year + 6}-12-31",
        f'# gwp = "{methodology.gwp}"   # SAR, AR4, AR5 or AR6',
        f'# timezone = "{DEFAULT_ZONE}"',
        "",
        "[parameters]",
        '# Cite a value like this: name = { value = "5.5 m", source = "Survey of March 2024" }',
        "# Most sites need these:",
        *(_parameter_line(each, methodology) for each in needed),
        "# These are optional. Where a value is shown, it is the default:",
        *(_parameter_line(each, methodology) for each in others),
        "",
        "[eligibility]",
        "# Give the evidence for each condition, or false if it is not met.",
        *(f'# {condition.name} = "…"   # {condition.text}' for condition in methodology.conditions),
        "",
        "[plan]",
        "# Expected values give the basis 'planned'. They never stand in for a missing reading.",
    ]
    for key in (key for channels in methodology.logs.values() for key in channels):
        channel = known[split_key(key)[0]]
        unit = f"{channel.unit}/year" if channel.kind == "amount" else channel.unit
        lines.append(f"# {key} = {_quantity('…', unit)}   # {channel.description}")
    lines += ["", "# Logs give the basis 'monitored'. Fill in the blank ones, or name your own files and columns."]
    lines += ["# Delete each channel or block that you have no readings for."]
    for log, channels in methodology.logs.items():
        lines += ["[[sources]]", f'files = "logs/{log}*.csv"', 'time = "date"', "[sources.channels]"]
        lines += [f'{key} = {{ column = "{key}", unit = "{unit}" }}' for key, unit in channels.items()] + [""]
    lines += ["# A weather service's file needs no mapping:", "# [[sources]]", '# files = "../../weather/power.csv"']
    lines += ["", "# Declare each meter, so that an overdue calibration is seen:", "# [[meters]]", '# name = "…"']
    lines += ['# channels = ["…"]', '# error = "… %"   # maximum permissible', '# required_accuracy = "… %"']
    lines += ['# serial = "…"', '# location = "…"', '# calibrations = [{ date = 2024-01-15, certificate = "….pdf" }]']
    return "\n".join(lines) + "\n"


def _quantity(number: str, unit: str) -> str:
    return number if unit in ("", "fraction", "head") else f'"{number} {unit}"'


def _parameter_line(known: Parameter, methodology: Methodology) -> str:
    default = methodology.defaults.get(known.name)
    value = EXAMPLES.get(known.kind) or _quantity(f"{default.value:g}" if default else "…", known.unit)
    if known.kind == "choice":
        value = '"…"'
    elif known.kind == "range":
        value = f"[{value}, {value}]"
    label = "" if known.labels == () or known.bare else f".{(known.labels or ('label',))[0]}"
    choices = f" ({', '.join(known.choices)})" if known.choices else ""
    return f"# {known.name}{label} = {value}   # {known.description}{choices}"
