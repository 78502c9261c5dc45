"""Telling whose fault an error is: one site's, programme's or seal's, or the machine's, which stops the run."""

import errno
import re
from collections.abc import Callable, Sequence
from typing import TypeVar

from polars.exceptions import PanicException

from transforms.vocabulary.problems import BadInput, causes, refusal

Member = TypeVar("Member")
Result = TypeVar("Result")
EXHAUSTED = (errno.ENOSPC, errno.EDQUOT, errno.EMFILE, errno.ENFILE, errno.ENOMEM)
OF_ONE_PATH = (errno.ENOENT, errno.EACCES, errno.EPERM, errno.ELOOP, errno.ENAMETOOLONG, errno.ENOTDIR, errno.EISDIR)
WORKING_FILE = re.compile(r"[\\/]output[\\/](cache|stages)\b")


def stop_if_of_the_machine(error: Exception) -> None:
    """Raise an error that no input explains: a full or failing disk, or a working file that cannot be used."""
    for cause in causes(error):
        if isinstance(cause, OSError) and cause.errno in EXHAUSTED:
            raise cause
    if isinstance(error, OSError) and (error.errno not in OF_ONE_PATH or WORKING_FILE.search(str(error.filename))):
        raise error


def attempted(work: Callable[[Member], Result], member: Member) -> Result | Exception:
    """What `work` gives for a member, or the error that it raised. A fault of the machine is raised on."""
    try:
        return work(member)
    except PanicException as panic:  # Polars' own bugs, which are no Exception
        return RuntimeError(str(panic))
    except Exception as error:
        stop_if_of_the_machine(error)
        return error


def isolated(
    work: Callable[[list[Member]], Result], members: Sequence[Member]
) -> tuple[list[Result], list[tuple[Member, Exception]]]:
    """Work on all the members at once; where that raises, on each half, until the members at fault stand alone.

    Returns the results of the groups that succeeded, in order, and each member that failed with its error. `work`
    must be safe to repeat. If it fails for no members at all, the fault is nobody's and is raised.
    """
    results: list[Result] = []
    faults: list[tuple[Member, Exception]] = []
    waiting = [list(members)]
    while waiting:
        group = waiting.pop()
        found = attempted(work, group)
        if not isinstance(found, Exception):
            results.append(found)
            continue
        if not group:
            raise found
        if len(group) == len(members):
            work([])
        if len(group) == 1:
            faults.append((group[0], found))
        else:
            waiting += [group[len(group) // 2 :], group[: len(group) // 2]]
    return results, faults


def as_bad_input(error: Exception) -> BadInput:
    """Any error in the form that users are shown. One of the product's own asks to be reported."""
    if isinstance(error, BadInput):
        return error
    return refusal("problem.internal", error=f"{type(error).__name__}: {error}")
