"""The commands `init` and `add`, which set a site up."""

from pathlib import Path
from typing import Annotated

import typer

from pipelines.arguments import Folder, Lang, SiteId, speak

Settings = Annotated[
    list[str] | None,
    typer.Option("--set", metavar="KEY=VALUE", help="A key or parameter of site.toml, such as start=2024-01-01."),
]
Version = Annotated[
    str | None, typer.Option("--version", metavar="V", help="Of the methodology. `biogas-mrv methods` lists them.")
]
Yes = Annotated[bool, typer.Option("--yes", "-y", help="Ask nothing, and pass over what need not be answered.")]


def init(
    folder: Folder,
    site: Annotated[str | None, typer.Option(metavar="ID", help="The new site's folder name.")] = None,
    methodology: Annotated[
        str | None, typer.Option(metavar="M", help="Such as AM0013; a wrong name lists them all.")
    ] = None,
    lang: Lang = None,
    settings: Settings = None,
    yes: Yes = False,
    version: Version = None,
) -> None:
    """Add a site: a commented site.toml and blank logs. In a terminal, it asks for what the methodology needs."""
    from pipelines.onboarding import init_site

    speak(lang, folder)
    init_site(folder, site, methodology, [*(settings or ()), *([f"version={version}"] if version else [])], yes=yes)


def add(
    folder: Folder,
    site: SiteId,
    files: Annotated[list[Path] | None, typer.Argument(metavar="[FILE]...", help="Logs, as they were saved.")] = None,
    answers: Annotated[
        list[str] | None, typer.Option("--answer", metavar="ID=VALUE", help="The answer to a question about a file.")
    ] = None,
    settings: Settings = None,
    sheet: Annotated[str | None, typer.Option(metavar="NAME", help="The sheet of a workbook to read.")] = None,
    again: Annotated[bool, typer.Option("--again", help="Look for more columns in a file that the site has.")] = False,
    separate: Annotated[
        bool, typer.Option("--separate", help="The files are of a meter that no source reads.")
    ] = False,
    yes: Yes = False,
    lang: Lang = None,
) -> None:
    """Copy logs into a site and write their sources into site.toml, asking only what the files leave open."""
    from pipelines.onboarding import add_files
    from transforms.onboarding.adding import Wishes

    speak(lang, folder)
    add_files(folder, site, files or (), settings or (), answers or (), Wishes(sheet, again, separate), yes=yes)
