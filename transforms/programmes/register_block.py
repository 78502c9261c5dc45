"""The [register] table of a programme file, and the files that it names."""

from datetime import date
from typing import Annotated

from pydantic import BeforeValidator, Field

from transforms.vocabulary.problems import quoted, refusal
from transforms.vocabulary.site import Source
from transforms.workspace.document import Block, at_key
from transforms.workspace.layout import Workspace

FOLDER = "programmes"
LONGEST_LIFE = 100  # years
Patterns = Annotated[
    list[str], Field(min_length=1), BeforeValidator(lambda given: [given] if isinstance(given, str) else given)
]


class Files(Block):
    """Tables of one layout, and what a reader cannot tell from them."""

    files: Patterns
    time_format: str | None = None
    sheet: str | int | None = None
    header_row: int | None = Field(None, ge=1)
    encoding: str | None = None
    separator: str | None = None

    def names(self, workspace: Workspace, key: str) -> list[str]:
        """Each file once, in an order that does not depend on how they were listed."""
        names: set[str] = set()
        with at_key(f"{key}.files"):
            for pattern in self.files:
                found = [name for name in workspace.matching(FOLDER, pattern) if not name.endswith(".toml")]
                if not found:
                    raise refusal("programme.no_such_files", pattern=quoted(pattern, 200), folder=FOLDER)
                names.update(found)
        return sorted(names)

    def source(self, name: str) -> Source:
        return Source(files=(name,), timezone="UTC", **self.model_dump(include=set(Files.model_fields) - {"files"}))


class Columns(Block):
    def given(self, key: str) -> str | None:
        """The name of a column, if the user mapped it."""
        return str(getattr(self, key)) if key in self.model_fields_set else None


class RegisterColumns(Columns):
    id: str = "id"
    province: str = "province"
    commissioned: str = "commissioned"
    stopped: str = "stopped"
    status: str = "status"


class SurveyColumns(Columns):
    id: str = "id"
    year: str = "year"
    date: str = "date"
    age: str = "age"
    surveyed: str = "surveyed"
    in_use: str = "in_use"


class SurveyBlock(Files):
    columns: SurveyColumns = SurveyColumns()


class CitedRate(Block):
    value: float = Field(ge=0, le=1)
    source: str


class RegisterBlock(Files):
    life_years: int = Field(ge=1, le=LONGEST_LIFE)
    columns: RegisterColumns = RegisterColumns()
    provinces_as_of: date | None = None
    usage_rate: CitedRate | None = None
    survey: SurveyBlock | None = None
