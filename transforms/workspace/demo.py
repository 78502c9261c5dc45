"""Writing the demo workspace."""

from importlib import import_module
from pathlib import Path
from pkgutil import iter_modules

from data import FOLDER, invented
from transforms.vocabulary.problems import refusal
from transforms.workspace.layout import refuse_within_a_seal


def write_demo(root: Path) -> None:
    """Write into a new or empty folder, or over an unchanged demo. A file of the user's is never touched."""
    refuse_within_a_seal(root)
    kept = (path for path in sorted((FOLDER / "demo").rglob("*")) if path.is_file())
    files = {path.relative_to(FOLDER / "demo").as_posix(): path.read_bytes() for path in kept}
    for found in iter_modules(invented.__path__, f"{invented.__name__}."):
        files |= {name: text.encode() for name, text in getattr(import_module(found.name), "files", dict)().items()}
    if root.exists() and any(root.iterdir()) and not (root / "README.txt").is_file():
        raise refusal("workspace.demo_not_empty", folder=str(root))
    for name, content in files.items():
        if (root / name).exists() and (root / name).read_bytes() != content:
            raise refusal("workspace.demo_changed", path=str(root / name))
    for name, content in files.items():
        (root / name).parent.mkdir(parents=True, exist_ok=True)
        (root / name).write_bytes(content)
