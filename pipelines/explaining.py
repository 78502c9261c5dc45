"""The `explain` command's output."""

from collections.abc import Iterator

from pipelines import terminal
from transforms.reports.dossier import dossiers
from transforms.reports.explain import Branch, explanation
from transforms.results.warehouse import opened
from transforms.stages.cache import product_version
from transforms.tables.inputs import INPUT_FILES
from transforms.tables.results import FINDINGS
from transforms.vocabulary.findings import LEFT_OUT, message_of
from transforms.vocabulary.messages import Message
from transforms.vocabulary.problems import BadInput, quoted, refusal, suggest
from transforms.vocabulary.site import Basis
from transforms.workspace.layout import Workspace, as_spelled


def print_explanation(workspace: Workspace, site_id: str, year: int, term: str | None, basis: Basis | None) -> None:
    with opened(workspace) as connection:
        known = [each for (each,) in connection.execute("select site_id from sites").fetchall()]
        site_id = as_spelled(site_id, known)
        if site_id not in known:
            raise BadInput(
                Message("terminal.explain.unknown_site.cause", site=quoted(site_id)), suggest(site_id, known)
            )
        ((version,),) = connection.execute("select product_version from runs").fetchall()
        if version != product_version():  # its equations may not be those that gave the stored tonnes
            raise refusal("terminal.explain.other_release", version=version)
        (dossier,) = dossiers(connection, [site_id])
    if not dossier.computed:
        reason = message_of(dossier.tables[FINDINGS].filter(rule=LEFT_OUT).row(0, named=True))
        raise refusal("terminal.explain.left_out", site=site_id, reason=reason)
    terminal.say("\n".join(_drawn(explanation(dossier, year, term, basis), "", "")))
    listed = dossier.tables[INPUT_FILES].select("file", "sha256").unique().sort("file").rows()
    if changed := [name for name, sha256 in listed if not _holds(workspace, name, sha256)]:
        message_id = "terminal.explain.files_changed" if len(changed) > 1 else "terminal.explain.file_changed"
        warning = Message(message_id, file=changed[0], more=len(changed) - 1)
        terminal.say(warning, "yellow", errors=True)


def _holds(workspace: Workspace, name: str, sha256: str) -> bool:
    try:
        return workspace.fingerprint(name)[0] == sha256
    except (BadInput, OSError):
        return False


def _drawn(branch: Branch, first: str, indent: str) -> Iterator[str]:
    yield first + branch.lines[0].replace("\n", " ")
    for line in branch.lines[1:]:
        yield f"{indent}{'│' if branch.children else ' '} {line}"
    for child in branch.children:
        last = child is branch.children[-1]
        yield from _drawn(child, indent + ("└─ " if last else "├─ "), indent + ("   " if last else "│  "))
