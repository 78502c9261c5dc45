"""Rewrites the generated parts of the manual from the definitions: `python -m pipelines.manual [FOLDER]`.

A page marks such a part with `<!-- generated: NAME ARGUMENT -->` before it and `<!-- end -->` after it.
"""

import re
import sys
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path

from checks.rulebook import RULES, Rule
from pipelines.published import HEADERS, comparison
from transforms.methodologies.catalogue import methodologies, methodology, predecessor
from transforms.methodologies.specification import Methodology
from transforms.series.journal import quantity
from transforms.tables.catalogue import WAREHOUSE
from transforms.vocabulary import factors
from transforms.vocabulary.channels import SHARED, Channel
from transforms.vocabulary.parameters import MONITORING, Parameter

MARKED = re.compile(r"(<!-- generated: (\w+) ?([\w. -]*?) -->\n).*?(<!-- end -->)", re.DOTALL)


def table(headers: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    lines = (headers, ["---"] * len(headers), *rows)
    return "".join("| " + " | ".join(cell.replace("|", "\\|") for cell in line) + " |\n" for line in lines)


def dictionary(_: str) -> str:
    return "\n".join(
        f"## {each.name}{' (view)' if each.sql else ''}\n\n{each.description}"
        + (f" One row for each {', '.join(each.key)}." if each.key else "")
        + "\n\n"
        + table(
            ("Column", "Type", "Meaning"),
            ((f"`{c.name}`", c.type + (", may be null" if c.nullable else ""), c.description) for c in each.columns),
        )
        for each in WAREHOUSE
    )


def _labels(labels: tuple[str, ...] | None) -> str:
    return f". Labels: {', '.join(labels)}" if labels else ""


def channels(name: str) -> str:
    def row(each: Channel) -> tuple[str, ...]:
        key = f"`{each.name}.<label>`" if each.needs_label else f"`{each.name}`"
        return key, each.kind, each.unit, each.description + _labels(each.labels)

    return table(("Channel", "Kind", "Stored in", "Meaning"), map(row, methodology(name).channels if name else SHARED))


def parameters(name: str) -> str:
    defaults = methodology(name).defaults if name else factors.defaults("quality")

    def row(each: Parameter) -> tuple[str, ...]:
        default, choices = defaults.get(each.name), f". Choices: {', '.join(each.choices)}" if each.choices else ""
        key = f"`{each.name}`" if each.labels == () or each.bare else f"`{each.name}.<label>`"
        value = f"{default.value:g}" if default else ""
        return key, each.unit, each.description + choices, value, default.source if default else ""

    listed = methodology(name).parameters if name else MONITORING
    return table(("Parameter", "Unit", "Meaning", "Default", "Source of the default"), map(row, listed))


def conditions(name: str) -> str:
    return table(("Key", "Condition"), ((f"`{each.name}`", each.text) for each in methodology(name).conditions))


def rules(_: str) -> str:
    def thresholds(rule: Rule) -> str:
        defaults = factors.defaults("quality")
        return ", ".join(f"`{name}` {quantity(defaults[name].value, defaults[name].unit)}" for name in rule.thresholds)

    rows = (
        (f"`{rule.name}`", rule.trips, thresholds(rule), rule.effect, rule.source, f"`{rule.asset}`") for rule in RULES
    )
    return table(("Rule", "Trips when", "Threshold", "Effect", "Source", "Asset"), rows)


def sampling(_: str) -> str:
    sampled = (*SHARED, *(channel for each in methodologies().values() for channel in each.channels))
    rows = {
        (
            f"`{channel.name}`",
            f"{rule.per_year:g}",
            f"{rule.confidence:.0%} / {rule.precision:.0%}" if rule.confidence and rule.precision else "",
            rule.source,
        ): None
        for channel in sampled
        if (rule := channel.sampling)
    }
    return table(("Channel", "Samples a year", "Confidence / precision", "Source"), rows)


def versions(_: str) -> str:
    def row(each: Methodology) -> tuple[str, ...]:
        old, tools = predecessor(each), ", ".join(sorted(tool.label for tool in each.tools))
        return each.label, old.label if old else "", tools, each.gwp or "required", each.checked, each.second_hand

    headers = ("Methodology", "Replaces", "Tools", "`gwp`", "Checked against", "Second-hand, from")
    return table(headers, map(row, methodologies().values()))


def tools(_: str) -> str:
    known = {tool.label: tool for each in methodologies().values() for tool in each.tools}
    rows = ((label, each.title, each.checked, each.second_hand) for label, each in sorted(known.items()))
    return table(("Tool", "For", "Checked against", "Second-hand, from"), rows)


def counterparts(_: str) -> str:
    pairs = ((each.label, *pair) for each in methodologies().values() for pair in each.counterpart.items())
    return table(("Under", "In place of", "Write"), ((label, f"`{old}`", f"`{new}`") for label, old, new in pairs))


def published(_: str) -> str:
    return table(HEADERS, comparison())


PARTS: dict[str, Callable[[str], str]] = {
    each.__name__: each
    for each in (
        dictionary,
        channels,
        parameters,
        conditions,
        rules,
        sampling,
        versions,
        tools,
        counterparts,
        published,
    )
}


def regenerated(page: str) -> str:
    return MARKED.sub(lambda part: part[1] + PARTS[part[2]](part[3]) + part[4], page)


def main(folder: Path) -> None:
    for path in sorted(folder.rglob("*.md")):
        page = path.read_text(encoding="utf-8")
        if (fresh := regenerated(page)) != page:
            path.write_text(fresh, encoding="utf-8")
            print(f"Rewrote {path}")


if __name__ == "__main__":
    main(Path(sys.argv[1] if len(sys.argv) > 1 else "docs"))
