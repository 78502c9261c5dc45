"""workspace.toml: the few settings that belong to no one site. The file is optional."""

from contextlib import suppress
from datetime import time
from pathlib import Path

from pydantic import Field

from transforms.methodologies.model import GWP_SETS
from transforms.vocabulary.messages import LANGUAGES, Language
from transforms.vocabulary.problems import BadInput, quoted, refusal
from transforms.workspace.document import Block, at_key, document, validated
from transforms.workspace.layout import Workspace
from transforms.workspace.settings import word
from transforms.workspace.site_file import DEFAULT_ZONE
from transforms.workspace.source_blocks import zone

NAME = "workspace.toml"


class Uncertainty(Block):
    enabled: bool = True
    draws: int = Field(default=1000, ge=100, le=20_000)
    seed: int = Field(default=1, ge=0)


class Cluster(Block):
    batch_sites: int = Field(default=25, ge=1, le=250)


class Options(Block):
    language: Language = "en"  # of the terminal
    timezone: str = DEFAULT_ZONE
    daily_at: time = Field(default=time(2), strict=False)  # TOML has no bare 02:00, so "02:00" is taken too
    watch_seconds: int = Field(default=30, ge=1, le=86_400)
    common_gwp: str = "AR5"
    uncertainty: Uncertainty = Field(default_factory=Uncertainty)
    cluster: Cluster = Field(default_factory=Cluster)


def load_options(workspace: Workspace) -> Options:
    if not (workspace.root / NAME).exists():
        return Options()
    with document(workspace.root / NAME, NAME) as content:
        with at_key("language"):
            content["language"] = known_language(content.get("language", "en"))
        options = validated(Options, content)
        with at_key("timezone"):
            options.timezone = zone(options.timezone)
        with at_key("common_gwp"):
            options.common_gwp = word(options.common_gwp, GWP_SETS)
    return options


def known_language(written: object) -> Language:
    """The language that a code such as 'vi' names, in either case."""
    for language in LANGUAGES:
        if str(written).lower() == language:
            return language
    raise refusal("terminal.unknown_language", written=quoted(written), known=LANGUAGES)


def language_of(root: Path) -> Language:
    """The language that a folder's workspace.toml asks for, even if its other keys are wrong. Failing that, English."""
    with suppress(BadInput, OSError), document(root / NAME, NAME) as content:
        return known_language(content.get("language", "en"))
    return "en"
