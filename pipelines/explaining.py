"""The `explain` command's output."""

from collections.abc import Iterator
from datetime import date

from pipelines import terminal
from transforms.reports.dossier import Dossier, dossiers
from transforms.reports.explain import Branch, explanation, period_explanation
from transforms.results.warehouse import opened
from transforms.sealing.covering import for_period
from transforms.stages.cache import product_version
from transforms.stages.raw_lines import lines_of_days
from transforms.tables.inputs import INPUT_FILES
from transforms.tables.results import FINDINGS
from transforms.vocabulary.findings import LEFT_OUT, message_of
from transforms.vocabulary.messages import Message
from transforms.vocabulary.problems import BadInput, quoted, refusal, suggest
from transforms.vocabulary.site import Basis
from transforms.workspace.layout import Workspace, as_spelled


def print_explanation(
    workspace: Workspace,
    site_id: str,
    year: int | None,
    term: str | None,
    basis: Basis | None,
    period: str | None = None,
) -> None:
    """Print the tree of a calendar year, of a monitoring period, or of one vintage of a period."""
    if year is None and period is None:
        raise refusal("explain.which_days")
    if period is not None and basis == "planned":
        raise refusal("explain.period_is_monitored")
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
    if period is not None:
        terminal.say("\n".join(_drawn(_of_period(workspace, dossier, period, year, term), "", "")))
    elif year is not None:
        terminal.say("\n".join(_drawn(explanation(dossier, year, term, basis), "", "")))
    listed = dossier.tables[INPUT_FILES].select("file", "sha256").unique().sort("file").rows()
    if changed := [name for name, sha256 in listed if not _holds(workspace, name, sha256)]:
        message_id = "terminal.explain.files_changed" if len(changed) > 1 else "terminal.explain.file_changed"
        warning = Message(message_id, file=changed[0], more=len(changed) - 1)
        terminal.say(warning, "yellow", errors=True)


def _of_period(workspace: Workspace, dossier: Dossier, name: str, year: int | None, term: str | None) -> Branch:
    if elsewhere := dossier.site.period(name).verified_elsewhere:
        raise refusal("explain.verified_elsewhere", name=quoted(name), source=elsewhere.source)
    narrowed = for_period(workspace, dossier, name, date.today())
    return period_explanation(narrowed, year, term, lines_of_days(workspace, dossier))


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
