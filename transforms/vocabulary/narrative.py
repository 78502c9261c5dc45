"""What a site's own people write for its monitoring report."""

from datetime import date

from pydantic import BaseModel, ConfigDict

from transforms.vocabulary.messages import Language

DEFAULT_STANDARD = "CDM"
NEEDED = (
    "reference",
    "owner",
    "location",
    "description",
    "implementation",
    "construction_start",
    "start_up",
    "roles",
    "procedures",
    "emergencies",
    "diagram",
    "deviations",
)
NEEDED_BY_STANDARD = {"VCS": ("double_counting", "sustainable_development", "safeguards")}
OPTIONAL = ("title", "participants", "host", "design_document")


class Diagram(BaseModel):
    """A PNG or JPEG file, with its size in pixels."""

    model_config = ConfigDict(frozen=True, extra="forbid", ser_json_bytes="base64", val_json_bytes="base64")

    content: bytes
    media_type: str
    width: int
    height: int


class Narrative(BaseModel):
    """[report]. A part that was written once has the same entry for each language."""

    model_config = ConfigDict(frozen=True, extra="forbid")

    texts: dict[str, dict[Language, str]] = {}  # by the key of the part
    diagram: dict[Language, Diagram] = {}  # one entry where it serves both languages
    construction_start: date | None = None
    start_up: date | None = None

    def missing(self, standard: str) -> list[str]:
        """The keys of the parts that the standard's outline needs, and that are not written."""
        needed = (*NEEDED, *NEEDED_BY_STANDARD.get(standard, ()))
        return [key for key in needed if key not in self.texts and not getattr(self, key, None)]
