"""The commented site.toml and blank logs that `init` writes, made from what a methodology declares."""

import json
import re
from collections.abc import Iterable
from contextlib import suppress
from datetime import date
from pathlib import Path

from transforms.methodologies import catalogue
from transforms.methodologies.specification import Methodology
from transforms.vocabulary.channels import split_key
from transforms.vocabulary.parameters import Parameter
from transforms.vocabulary.problems import quoted, refusal
from transforms.workspace.document import FORMAT_VERSION
from transforms.workspace.layout import refuse_within_a_seal
from transforms.workspace.patterns import is_device_name
from transforms.workspace.site_file import DEFAULT_ZONE

EXAMPLES = {
    "dates": "[2024-03-01]",
    "periods": "[[2024-03-01, 2024-03-09]]",
    "flag": "true",
    "choices": '["…"]',
    "tests": '[{ start = 2024-03-01T09:00:00, end = 2024-03-01T10:00:00, exhaust_ch4 = "… kg", by = "…" }]',
    "table": '"table.csv"',
}


def add_site(root: Path, site_id: str, name: str, today: date, text: str | None = None) -> list[Path]:
    """Write a new site's files, all or none, with `text` or else the template as site.toml. Nothing is overwritten."""
    refuse_within_a_seal(root)
    methodology = catalogue.methodology(name)
    folder = new_folder(root, site_id)
    files = {folder / "site.toml": text or site_text(site_id, methodology, today)}
    for log, channels in methodology.logs.items():
        files[folder / "logs" / f"{log}.csv"] = blank_log(channels)
    written = [path for path in files if not path.exists()]
    made = [path for path in (*written, folder / "logs", folder, *folder.parents) if not path.exists()]
    try:
        (folder / "logs").mkdir(parents=True, exist_ok=True)
        for path in written:
            path.write_text(files[path], encoding="utf-8")
    except BaseException:
        for path in made:
            with suppress(OSError):
                path.rmdir() if path.is_dir() else path.unlink()
        raise
    return written


def new_folder(root: Path, site_id: str) -> Path:
    """The folder of a site that does not exist yet. Raises BadInput for an id that is unfit or taken."""
    if not re.fullmatch(r"\w[\w.-]{0,79}", site_id) or site_id.endswith(".") or is_device_name(site_id):
        raise refusal("workspace.bad_site_id", site=quoted(site_id))
    folder = root / "sites" / site_id
    if (folder / "site.toml").exists():
        raise refusal("workspace.site_exists", path=str(folder / "site.toml"))
    return folder


def blank_log(channels: Iterable[str]) -> str:
    return ",".join(("date", *channels)) + "\n"


def without_blank_source(text: str, log: str) -> str:
    """A site file's text less the block that `site_text` wrote for a blank log. A block with more keys stays."""
    entry = r"""[\w.]+ = \{ column = [^\n]*\n"""
    return re.sub(rf"(?m)^{re.escape(_source_head(log))}\n(?:{entry})*(?=\s*(?:#|\[\[|\Z))\n?", "", text)


def _source_head(log: str) -> str:
    return f'[[sources]]\nfiles = "logs/{log}*.csv"\ntime = "date"\n[sources.channels]'


def site_text(site_id: str, methodology: Methodology, today: date) -> str:
    known = catalogue.channels(methodology.key)
    needed = [methodology.parameter[name] for name in methodology.needed]
    others = [each for each in methodology.parameters if each.name not in methodology.needed]
    lines = [
        f"# {methodology.title}",
        "# A line that begins with # is a comment. Remove the # from those you need, and fill in each …",
        f"format_version = {FORMAT_VERSION}",
        f"name = {json.dumps(site_id, ensure_ascii=False)}",
        f'methodology = "{methodology.name}"',
        *([f'version = "{methodology.version}"'] if methodology.version else []),
        '# province = "…"   # as named on the start date',
        f"start = {today.year}-01-01   # the crediting period, both days included",
        f"end = {today.year + 6}-12-31",
        f'{"# " * bool(methodology.gwp)}gwp = "{methodology.gwp or "AR5"}"   # SAR, AR4, AR5 or AR6',
        '# Or by first year, { 2013 = "AR4", 2021 = "AR5" }; or cited, { CH4 = 28, N2O = 265, source = "…" }.',
        f'# standard = "{methodology.standard}"   # CDM, VCS, JCM or another name',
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
        *_checked_lines(methodology),
        "",
        "[plan]",
        "# Expected values give the basis 'planned'. They never stand in for a missing reading.",
    ]
    for key in (key for channels in methodology.logs.values() for key in channels):
        channel = known[split_key(key)[0]]
        unit = f"{channel.unit}/year" if channel.kind == "amount" else channel.unit
        lines.append(f"# {key} = {_quantity('…', unit)}   # {channel.description}")
    lines += ["", "# Logs give the basis 'monitored'. `biogas-mrv add` writes the blocks for your own files."]
    lines += ["# If you fill in a blank log instead, delete each channel or block that you have no readings for."]
    for log, channels in methodology.logs.items():
        lines.append(_source_head(log))
        lines += [f'{key} = {{ column = "{key}", unit = "{unit}" }}' for key, unit in channels.items()] + [""]
    lines += ["# A weather service's file needs no mapping:", "# [[sources]]", '# files = "../../weather/power.csv"']
    lines += ["", "# Declare each meter, so that an overdue calibration is seen:", "# [[meters]]", '# name = "…"']
    lines += ['# channels = ["…"]', '# error = "… %"   # maximum permissible', '# required_accuracy = "… %"']
    lines += ['# serial = "…"', '# location = "…"', '# calibrations = [{ date = 2024-01-15, certificate = "….pdf" }]']
    return "\n".join(lines) + "\n"


def _checked_lines(methodology: Methodology) -> list[str]:
    names = [methodology.name] * bool(methodology.second_hand)
    names += [tool.name for tool in methodology.tools if tool.second_hand]
    head = ["", "[checked]", "# These are known second-hand. Say who checked each against its publication, and when."]
    return [*head, *(f'# {json.dumps(name)} = "…"' for name in names)] if names else []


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
