"""What `pack` prints."""

from datetime import date
from pathlib import Path

from pipelines import terminal
from transforms.sealing.pack_contents import status_of
from transforms.sealing.pack_writing import write_pack
from transforms.vocabulary.messages import Message
from transforms.vocabulary.problems import refusal
from transforms.workspace.layout import Workspace


def print_pack(folder: Path, site_id: str, period: str, path: Path | None) -> None:
    if path and (path.suffix.lower() != ".zip" or path.is_dir()):
        raise refusal("pack.not_a_zip", path=str(path))
    pack = write_pack(Workspace.at(folder), site_id, period, date.today(), terminal.language(), path)
    for each in status_of(pack.dossier, pack.period):
        terminal.say(each, "yellow" if pack.dossier.is_draft else "")
    if pack.period.name != pack.name:
        terminal.say(Message("seal.other_name", sealed=pack.period.name, name=pack.name), "yellow")
    arguments = terminal.command(folder, pack.dossier.site_id, "--period", pack.name)
    if not pack.dossier.open_points.is_empty():
        terminal.say(Message("pack.next.reissue" if pack.period.stamp else "pack.next.check", arguments=arguments))
    elif not pack.period.stamp:
        terminal.say(Message("pack.next.seal", arguments=arguments))
    terminal.paragraph(Message("pack.written", path=str(pack.path)), "bold")
