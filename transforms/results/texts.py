"""The published texts that a site's results rest on: its methodology, and the tools that its equations really use."""

from collections.abc import Iterable, Iterator

from checks.open_points import SECOND_HAND
from transforms.equations.expression import named_in
from transforms.methodologies.declaration import Declaration, ToolDeclaration
from transforms.methodologies.model import Model
from transforms.series.derivation import rests_on
from transforms.vocabulary import factors
from transforms.vocabulary.channels import split_key
from transforms.vocabulary.findings import Finding
from transforms.vocabulary.messages import phrase

Publication = Declaration[Model] | ToolDeclaration[Model]


def tools_used(models: Iterable[Model]) -> list[ToolDeclaration[Model]]:
    """The tools that any of one site's models uses, in order of name."""
    used = {tool.label: tool for model in models for tool in _tools_of(model)}
    return [used[label] for label in sorted(used)]


def _tools_of(model: Model) -> Iterator[ToolDeclaration[Model]]:
    """A tool is used if it added a term, or if a parameter, default or channel of its own enters one.

    That for mass flow has no term. It is used wherever a term rests on logged gas.
    """
    behind = named_in(model.whole_terms.values())
    keys = filter(None, (model.inputs[each.name].key for each in behind if each.op == "input"))
    names = {split_key(each.name)[0] for key in keys for each in rests_on(model.channels, key)}
    names |= {split_key(each.name)[0] for each in behind if each.op == "parameter"}
    gas = {each.channel.name for source in model.site.sources for each in source.mappings if each.channel.is_gas}
    for tool in model.methodology.tools:
        own = {*(each.name for each in tool.parameters), *(each.name for each in tool.channels)}
        own |= {split_key(name)[0] for table in tool.defaults_tables for name in factors.defaults(table)}
        if tool.role == "mass_flow" and model.monitored:
            own |= gas
        if tool.role in model.applied or own & names:
            yield tool


def second_hand(models: Iterable[Model]) -> list[Publication]:
    """The methodology, and those of the tools used, whose own text was not seen."""
    own = list(models)
    if not any(
        each.methodology.second_hand or any(tool.second_hand for tool in each.methodology.tools) for each in own
    ):
        return []
    texts: list[Publication] = [*(model.methodology for model in own[:1]), *tools_used(own)]
    return [each for each in texts if each.second_hand]


def second_hand_points(models: list[Model]) -> Iterator[Finding]:
    """An open point for each such text of one site, or a remark once the site says who checked it."""
    for text in second_hand(models):
        taken_from = phrase(text.second_hand)
        if who := models[0].site.checked.get(text.name):
            yield SECOND_HAND.found("checked", "info", label=text.label, taken_from=taken_from, who=who)
        else:
            yield SECOND_HAND.found("unchecked", label=text.label, taken_from=taken_from, name=text.name)
