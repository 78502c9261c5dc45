"""Finding text for people that cannot be translated: in the source, and while the product runs."""

import ast
import inspect
import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cache, wraps
from importlib import import_module
from pathlib import Path
from unittest.mock import patch

from checks.rule import Rule
from checks.rulebook import RULES
from transforms.reports.pages import words
from transforms.vocabulary.findings import Finding
from transforms.vocabulary.messages import Message, catalogue, fields
from transforms.vocabulary.problems import BadInput

ROOT = Path(__file__).parents[1]
PACKAGES = ("assets", "checks", "data", "pipelines", "transforms")
# For each callable that takes text for people: the position and name of those arguments.
TAKES_TEXT = {
    "BadInput": {0: "cause", 1: "remedy"},
    "Finding": {3: "message"},
    ".problem": {1: "cause", 2: "remedy"},
    ".note": {3: "message"},
    ".report": {1: "message"},
}


@dataclass(frozen=True)
class Module:
    name: str
    nodes: tuple[ast.AST, ...]

    @classmethod
    def of(cls, name, source):
        return cls(name, tuple(ast.walk(ast.parse(source))))

    def calls(self, *callees):
        """Calls of a function by its name, or of a method by a dot and its name."""
        return [node for node in self.nodes if isinstance(node, ast.Call) and _callee(node) in callees]

    @property
    def strings(self):
        return {text for node in self.nodes if isinstance(node, ast.Constant) for text in literals(node)}


@cache
def product() -> list[Module]:
    paths = sorted(path for package in PACKAGES for path in (ROOT / package).rglob("*.py"))
    return [Module.of(".".join(p.relative_to(ROOT).with_suffix("").parts), p.read_text("utf-8")) for p in paths]


def _callee(call):
    return f".{call.func.attr}" if isinstance(call.func, ast.Attribute) else getattr(call.func, "id", "")


def literals(node) -> list[str]:
    """The strings that a literal, or a choice between literals, can be."""
    if isinstance(node, ast.IfExp):
        return literals(node.body) + literals(node.orelse)
    return [node.value] if isinstance(node, ast.Constant) and isinstance(node.value, str) else []


def _rule_name(module, call):
    """The rule whose `found` is called; None where a variable holds it."""
    first, *others = ast.unparse(call.func.value).split(".")
    found = getattr(import_module(module.name), first, None)
    for name in others:
        found = getattr(found, name, None)
    return found.name if isinstance(found, Rule) else None


def _entries(module, call) -> list[str]:
    """The entries that share a call's values, where its id is a literal or a choice between literals."""
    callee = _callee(call)
    position = int(callee == ".refusal")
    ids = literals(call.args[position]) if len(call.args) > position else []
    if callee == ".found":
        rule = _rule_name(module, call)
        return [f"finding.{rule}.{case}" for case in ids if rule]
    if callee == "say" and getattr(import_module(module.name), "say", None) is not words.say:  # the terminal's prints
        return []
    return [f"{each}.{part}" for each in ids for part in ("cause", "remedy")] if callee.endswith("refusal") else ids


def mismatched(module) -> Iterator[str]:
    """Calls whose id is not in the catalogue, or whose values are not the entry's fields."""
    for call in module.calls("Message", "say", "refusal", ".refusal", ".found"):
        entries, passed = _entries(module, call), {keyword.arg for keyword in call.keywords}
        if missing := [entry for entry in entries if entry not in catalogue("en")]:
            yield f"{module.name}:{call.lineno}: no entry {', '.join(missing)}"
        elif entries:
            needed = {name for entry in entries for _, name, _, _ in fields(entry, "en") if name}
            if not (passed - {None} <= needed if None in passed else passed == needed):  # None stands for **values
                yield f"{module.name}:{call.lineno}: {entries[0]} takes {sorted(needed)}"


def _is_plain(node):
    match node:
        case ast.IfExp():
            return _is_plain(node.body) or _is_plain(node.orelse)
        case ast.BoolOp():
            return any(map(_is_plain, node.values))
        case ast.Call():
            return _callee(node) in ("str", ".join", ".format")
    return isinstance(node, ast.JoinedStr | ast.BinOp) or any(literals(node))


def plain_texts(module) -> Iterator[str]:
    """Errors and findings that are given a literal, an f-string or joined strings."""
    for call in module.calls(*TAKES_TEXT):
        wanted = TAKES_TEXT[_callee(call)]
        texts = [each for position, each in enumerate(call.args) if position in wanted]
        texts += [keyword.value for keyword in call.keywords if keyword.arg in wanted.values()]
        if any(map(_is_plain, texts)):
            yield f"{module.name}:{call.lineno}: {_callee(call)} is given plain text"


def _pattern(fstring):
    return "".join(re.escape(part.value) if isinstance(part, ast.Constant) else r"\w+" for part in fstring.values)


def _id_patterns(module) -> Iterator[str]:
    """Patterns of the ids that a module puts together."""
    for node in module.nodes:
        if isinstance(node, ast.JoinedStr) and re.match(r"(?!finding\\\.\\w)\w+\\\.", pattern := _pattern(node)):
            yield pattern
    for call in module.calls("named", ".named"):
        yield from (rf"{re.escape(kind)}\..+" for first in call.args[:1] for kind in literals(first))
    for call in module.calls("step_title"):  # each field is named after its kind of key
        yield from (rf"{keyword.arg}\..+" for keyword in call.keywords)
    for call in module.calls(".found"):
        cases = [re.escape(case) for case in literals(call.args[0])]
        if isinstance(call.args[0], ast.JoinedStr):
            cases = [_pattern(call.args[0])]
        # A case that a variable holds is written elsewhere in the same module.
        cases = cases or [text for text in module.strings if text.isidentifier()]
        yield rf"finding\.{_rule_name(module, call) or '[a-z_]+'}\.(?:{'|'.join(cases)})"


def unused(entries, modules) -> list[str]:
    """The entries that no module names, whole or by a pattern, and no page's template says."""
    templates = "".join(path.read_text("utf-8") for path in (ROOT / "transforms").rglob("*.html"))
    written = set(re.findall(r"""\bsay\(["']([\w.]+)""", templates)).union(*(module.strings for module in modules))
    written |= {f"finding.{rule.name}.{case}" for rule in RULES for case in getattr(rule, "holds", None) or ()}
    computed = re.compile("|".join({pattern for module in modules for pattern in _id_patterns(module)}) or "(?!)")
    return [
        entry
        for entry in entries
        if not any(
            each in written or computed.fullmatch(each) for each in (entry, re.sub(r"\.(cause|remedy)$", "", entry))
        )
    ]


def _author(text, frame):
    """The frame that made a text: the nearest one that was not handed it as an argument."""
    while frame.f_back:
        names = frame.f_code.co_varnames[: frame.f_code.co_argcount + frame.f_code.co_kwonlyargcount]
        handed = any(frame.f_locals.get(name) is text for name in names)
        if not handed and frame.f_globals["__name__"] != "dataclasses":
            break
        frame = frame.f_back
    return frame


@contextmanager
def watching() -> Iterator[list[str]]:
    """Collects where the product makes a BadInput or a Finding whose text is no Message. A test's own may be plain."""
    faults, of_tests = [], set()

    def watched(kind, *attributes):
        make = kind.__init__

        @wraps(make)
        def checked(self, *arguments, **keywords):
            make(self, *arguments, **keywords)
            for text in (getattr(self, name) for name in attributes):
                if text and not isinstance(text, Message) and text not in of_tests:
                    frame = _author(text, inspect.currentframe().f_back)
                    module = frame.f_globals["__name__"]
                    if module.split(".")[0] in PACKAGES:
                        faults.append(f"{module}:{frame.f_lineno}: {text}")
                    else:
                        of_tests.add(text)

        return patch.object(kind, "__init__", checked)

    with watched(BadInput, "cause", "remedy"), watched(Finding, "message"):
        yield faults
