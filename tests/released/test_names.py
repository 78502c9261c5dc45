"""Every public name of release 0.1.0 is still there, and takes its arguments as it did."""

import inspect
import re
from importlib import import_module
from pathlib import Path

import pytest

from tests.released.names import arguments

LINE = re.compile(r"([\w.]+):?([\w.]*)(?:\((.*)\))?")


def broken_call(thing: object, released: list[str]) -> str | None:
    """Why a call that suited the released arguments would now fail, or mean something else."""
    signature = inspect.signature(thing)
    star = next((index for index, each in enumerate(released) if each.startswith("*")), len(released))
    by_place = [each.rstrip("=") for each in released[:star]]
    named = [each for each in released if not each.startswith("*")]
    now = [each.rstrip("=") for each in arguments(thing) or signature.parameters]
    if now[:star] != by_place or {each.count("*") for each in released if each.strip("*")} - {0} - {
        each.count("*") for each in now if each.strip("*")
    }:
        return f"takes ({', '.join(now)})"
    try:
        signature.bind(*by_place, **{each.rstrip("="): 0 for each in named[star:]})
        signature.bind(*(each for each in released[:star] if each in by_place), **dict.fromkeys(_needed(named[star:])))
    except TypeError as error:
        return str(error)
    return None


def _needed(listed: list[str]) -> list[str]:
    return [each for each in listed if not each.endswith("=")]


def fault_of(line: str) -> str | None:
    module, path, released = LINE.fullmatch(line).groups()
    try:
        thing = import_module(module)
        for name in filter(None, path.split(".")):
            is_field = any(name in inspect.get_annotations(each) for each in getattr(thing, "__mro__", ()))
            thing = getattr(thing, name, None) if is_field else getattr(thing, name)
    except (ImportError, AttributeError) as error:
        return str(error)
    return None if released is None else broken_call(thing, released.split(", ") if released else [])


def test_every_released_name_takes_its_released_arguments(released, monkeypatch):
    monkeypatch.chdir(released)  # pipelines.definitions opens a workspace as it is imported
    lines = Path(__file__).with_name("names-0.1.0.txt").read_text(encoding="utf-8").splitlines()
    faults = [f"{line}: {fault}" for line in lines if (fault := fault_of(line))]
    assert len(lines) > 2000
    assert not faults, "\n".join(faults)


@pytest.mark.parametrize(
    ("now", "kept"),
    [
        (lambda a, b=1, *, c=2: 0, True),
        (lambda a, b=1, new=3, *, c=2: 0, True),
        (lambda b, a=1, *, c=2: 0, False),
        (lambda a, b, *, c=2: 0, False),
        (lambda a, b=1: 0, False),
        (lambda a, b=1, *, c=2, new: 0, False),
    ],
)
def test_a_change_of_arguments_is_noticed(now, kept):
    assert (broken_call(now, ["a", "b=", "*", "c="]) is None) == kept


@pytest.mark.parametrize("line", ["transforms.gone", "transforms:gone", "transforms.sealing.record:Seal.gone"])
def test_a_missing_name_is_noticed(line):
    assert "gone" in fault_of(line)
