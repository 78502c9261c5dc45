"""A methodology: a declaration whose terms are built on a `Model`."""

from dataclasses import dataclass

from transforms.methodologies.declaration import Condition, Declaration
from transforms.methodologies.model import Model

__all__ = ["Condition", "Methodology"]


@dataclass(frozen=True)
class Methodology(Declaration[Model]):
    """What each methodology's module defines as `METHODOLOGY`. The fields are those of `Declaration`."""
