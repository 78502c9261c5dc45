"""Methodologies and tools: declarations whose terms are built on a `Model`."""

from dataclasses import dataclass

from transforms.methodologies.declaration import Condition, Declaration, ToolDeclaration
from transforms.methodologies.model import Model

__all__ = ["Condition", "Methodology", "Tool"]


@dataclass(frozen=True)
class Methodology(Declaration[Model]):
    """What each methodology's module defines as `METHODOLOGY`. The fields are those of `Declaration`."""


@dataclass(frozen=True, kw_only=True)
class Tool(ToolDeclaration[Model]):
    """What each module in `tools` defines as `TOOL`. The fields are those of `ToolDeclaration`."""
