"""The public Python names of a release, and the arguments of each.

Run as a script within a workspace, with a release's checkout as PYTHONPATH, it prints that release's list.
"""

import ast
import inspect
from collections.abc import Iterator
from importlib import import_module
from pathlib import Path

PACKAGES = ("pipelines", "assets", "checks", "transforms", "data")


def arguments(thing: object) -> list[str] | None:
    """Those of a function, method or class of the product: `a`, `a=` if it has a default, `*`, `*args`, `**values`."""
    is_code = inspect.isroutine(inspect.unwrap(thing)) or inspect.isclass(thing)
    if not is_code or (thing.__module__ or "").partition(".")[0] not in PACKAGES:
        return None
    try:
        parameters = inspect.signature(thing).parameters.values()
    except ValueError:  # an exception that keeps the constructor of Python's own
        return None
    found = []
    for each in parameters:
        if each.kind == each.KEYWORD_ONLY and not any(name.startswith("*") for name in found):
            found.append("*")
        stars = {each.VAR_POSITIONAL: "*", each.VAR_KEYWORD: "**"}.get(each.kind, "")
        found.append(stars + each.name + "=" * (each.default is not each.empty))
    return found


def _defined(body: list[ast.stmt]) -> Iterator[tuple[str, ast.stmt]]:
    for node in body:
        targets = node.targets if isinstance(node, ast.Assign) else [getattr(node, "target", ast.Pass())]
        stored = (each for target in targets for each in ast.walk(target) if isinstance(each, ast.Name))
        names = [each.id for each in stored if isinstance(each.ctx, ast.Store)]
        if isinstance(node, ast.FunctionDef | ast.ClassDef | ast.Assign | ast.AnnAssign):
            yield from ((name, node) for name in names or [getattr(node, "name", "_")] if not name.startswith("_"))


def _line(module: str, name: str, thing: object) -> str:
    listed = arguments(thing)
    return f"{module}:{name}" + ("" if listed is None else f"({', '.join(listed)})")


def listing(root: Path) -> Iterator[str]:
    """A line for each module, `module:name` and `module:Class.member` that the checkout at `root` defines."""
    for path in sorted(path for package in PACKAGES for path in (root / package).rglob("*.py")):
        dotted = ".".join(path.relative_to(root).with_suffix("").parts).removesuffix(".__init__")
        module = import_module(dotted)
        yield dotted
        exported = dict.fromkeys(getattr(module, "__all__", ()))
        for name, node in (exported | dict(_defined(ast.parse(path.read_bytes()).body))).items():
            yield _line(dotted, name, thing := getattr(module, name))
            for member in dict(_defined(node.body)) if isinstance(node, ast.ClassDef) else ():
                yield _line(dotted, f"{name}.{member}", getattr(thing, member, None))


if __name__ == "__main__":
    print("\n".join(listing(Path(import_module("transforms").__file__).parents[1])))
