"""A site's file as it would be under another methodology, in memory: which keys stay, and which fall away."""

import re
from collections.abc import Mapping
from copy import deepcopy
from dataclasses import dataclass, field
from typing import Any

import tomlkit

from transforms.methodologies.catalogue import counterparts, methodology
from transforms.methodologies.specification import Methodology
from transforms.onboarding.draft import Draft
from transforms.onboarding.typed_values import with_typed
from transforms.vocabulary.channels import key_of, split_key
from transforms.vocabulary.messages import Message
from transforms.vocabulary.problems import BadInput, refusal
from transforms.vocabulary.site import Site
from transforms.workspace.checked_texts import checked_texts
from transforms.workspace.decisions import declared_stops
from transforms.workspace.layout import Workspace
from transforms.workspace.settings import settings
from transforms.workspace.site_file import whole_site


@dataclass
class Carried:
    content: dict[str, Any]
    gone: list[Message] = field(default_factory=list)  # a sentence on each key that the methodology does not know
    refused: list[BadInput] = field(default_factory=list)  # of keys that it knows, but not with the site's value
    lacks_gwp: bool = False  # it prescribes none and the site names none, so the site's present set stands in
    renamed: dict[str, str] = field(default_factory=dict)  # the new names of the site's channels, by the old


def carried_over(site: Site, content: Mapping[str, Any], new: Methodology, typed: Mapping[str, str]) -> Carried:
    """`content` is the site's file as it was read, and `typed` holds the keys of --set. Raises BadInput."""
    if keys := sorted(typed.keys() & {"methodology", "version"}):
        raise refusal("versions.set_by_flag", key=keys[0])
    own = {key: deepcopy(value) for key, value in content.items() if key != "version"}
    found = Carried(own | {"methodology": new.name} | ({"version": new.version} if new.version else {}))
    _rename_channels(found, new.renamed.get(site.methodology, {}))
    if methodology(site.method).key != new.key:
        _drop_prescribed(found, new)
    _sort_parameters(found, new)
    conditions = {each.name for each in new.conditions}
    for name in [name for name in own.get("eligibility", {}) if name not in conditions]:
        del own["eligibility"][name]
        found.gone.append(Message("versions.gone.condition", key=name))
    for name, who in list(own.get("checked", {}).items()):
        try:
            checked_texts({name: who}, new)
        except BadInput:
            del own["checked"][name]
    if any(split_key(key)[0] == "gwp" for key in typed):
        found.content.pop("gwp", None)
    elif not new.gwp and "gwp" not in own:
        found.content["gwp"], found.lacks_gwp = site.gwp, True
    while True:
        try:
            draft = with_typed(Draft(site.site_id, tomlkit.dumps(found.content)), typed)
        except BadInput as problem:
            if not _without_channel(found.content, problem.key or ""):
                raise
            found.refused.append(problem)
        else:
            given = {f"parameters.{key}" for each in draft.site.settings for key in (each, split_key(each)[0])}
            found.content, found.refused = draft.content, [each for each in found.refused if each.key not in given]
            return found


def _renamed(key: str, names: Mapping[str, str]) -> str:
    name, label = split_key(key)
    return key_of(names.get(name, name), label)


def _rename_channels(found: Carried, names: Mapping[str, str]) -> None:
    """Give channels their new `names` in the plan and the sources."""
    content = found.content
    tables = [content.get("plan", {}), *(each.get("channels", {}) for each in content.get("sources", ()))]
    for table in tables:
        for key in [key for key in table if split_key(key)[0] in names]:
            table[_renamed(key, names)] = table.pop(key)
            found.renamed[split_key(key)[0]] = names[split_key(key)[0]]
    found.gone += [Message("versions.gone.renamed", key=old, name=new) for old, new in found.renamed.items()]


def renewed_site(workspace: Workspace, site: Site, carried: Carried) -> Site:
    """The site that `carried` describes. Raises BadInput.

    Meters and decisions may lie in sheets that name a renamed channel, so they are then taken as `site` read them.
    """
    if not (names := carried.renamed):
        return whole_site(workspace, site.site_id, carried.content)
    content = {key: value for key, value in carried.content.items() if key not in ("meters", "decisions")}
    new = whole_site(workspace, site.site_id, content)
    meters = (
        each.model_copy(update={"keys": tuple(_renamed(key, names) for key in each.keys)}) for each in site.meters
    )
    written = site.decisions[: len(site.decisions) - len(declared_stops(site))]
    decisions = [each.model_copy(update={"key": each.key and _renamed(each.key, names)}) for each in written]
    decisions += [each.model_copy(update={"number": each.number + len(written)}) for each in new.decisions]
    tables = tuple(dict.fromkeys((*new.tables, *site.tables)))
    return new.model_copy(update={"meters": tuple(meters), "decisions": tuple(decisions), "tables": tables})


def _drop_prescribed(found: Carried, new: Methodology) -> None:
    """A value that the old methodology allowed does not override one that the new one prescribes."""
    written = found.content.get("parameters", {})
    for key in (*new.fixed, *(name for tool in new.tools for name in tool.prescribed)):
        if written.pop(key, None) is not None:
            found.gone.append(Message("versions.gone.prescribed", key=key, label=new.label))


def _sort_parameters(found: Carried, new: Methodology) -> None:
    written = found.content.get("parameters", {})
    for key in list(written):
        try:
            settings({key: written[key]}, new)
        except BadInput as problem:
            del written[key]
            name = split_key(key)[0]
            if name in new.parameter:
                found.refused.append(problem)
            elif others := counterparts(name, new):
                found.gone.append(Message("versions.gone.counterpart", key=key, others=others))
            else:
                found.gone.append(Message("versions.gone.parameter", key=key))


def _without_channel(content: dict[str, Any], place: str) -> bool:
    """Remove the entry of [plan] or of a source at an error's `place`. Returns whether there was one."""
    match = re.match(r"(?:plan|sources\[(\d+)\]\.channels)\.(.+)", place)
    if not match:
        return False
    table = content["sources"][int(match[1]) - 1].get("channels", {}) if match[1] else content.get("plan", {})
    key = next((key for key in (match[2], split_key(match[2])[0]) if key in table), None)
    return key is not None and table.pop(key) is not None
