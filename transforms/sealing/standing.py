"""How a workspace's seals stand among themselves: in force, superseded, counting for nothing, or deleted.

`seal`, `verify` and `run` all start from this, so they agree. It reads each seal.json and the register, and no inputs.
Only where a seal is missing does it read the site's site.toml.
"""

from collections import defaultdict
from dataclasses import dataclass, field

import polars as pl

from transforms.sealing.record import (
    MANIFEST,
    SUPERSEDED,
    Place,
    Seal,
    SealedFile,
    readable_seals,
    refuse_if_sealed_already,
    seal_folders,
)
from transforms.sealing.register import REGISTER, read_register
from transforms.vocabulary.faults import attempted
from transforms.vocabulary.problems import BadInput, quoted, refusal
from transforms.workspace.layout import Workspace
from transforms.workspace.site_file import load_site


@dataclass
class Standing:
    """Folders are paths within the workspace. Seals are in the order of their making."""

    in_force: list[Seal] = field(default_factory=list)
    superseded: list[Seal] = field(default_factory=list)
    hashes: dict[str, str] = field(default_factory=dict)  # of the seal.json of both of those, by folder
    faults: dict[str, BadInput] = field(default_factory=dict)  # by folder, why it counts for nothing or is missed
    deleted: list[Place] = field(default_factory=list)
    withdrawn: list[Place] = field(default_factory=list)  # those deleted that overlapped a seal in force: no fault
    declared: list[Place] = field(default_factory=list)  # those deleted whose days are now verified elsewhere
    unregistered: list[str] = field(default_factory=list)  # folders of format 2 that the register lacks
    register_fault: BadInput | None = None
    latest: dict[Place, int] = field(default_factory=dict)  # each period's last known revision, by its first's place

    def is_superseded(self, place: Place) -> bool:
        return place.revision < self.latest.get(place.revised(1), 1)

    def successor(self, place: Place) -> str:
        """The folder of the last known revision of the same days."""
        return place.revised(self.latest[place.revised(1)]).folder


def standing_of(workspace: Workspace) -> Standing:
    folders = {each.relative_to(workspace.root).as_posix(): each for each in seal_folders(workspace)}
    seals, unreadable = readable_seals(workspace, folders.values())
    seals.sort(key=lambda each: each.order_of_making)
    found = Standing(faults={each.relative_to(workspace.root).as_posix(): why for each, why in unreadable.items()})
    try:
        registered = {each.folder: each.sha256 for each in read_register(workspace)}
    except BadInput as broken:
        registered, found.register_fault = {}, broken

    witnesses = _witnesses(workspace, seals, registered)
    for place in filter(None, map(Place.of, folders.keys() | witnesses.keys())):
        found.latest[place.revised(1)] = max(place.revision, found.latest.get(place.revised(1), 1))
    of_site = defaultdict[str, list[Seal]](list)
    for seal in seals:
        file = f"{seal.folder}/{MANIFEST}"
        try:
            sha256 = workspace.fingerprint(file)[0]
            for witness, expected in witnesses.get(seal.folder, {}).items():
                if expected not in (None, sha256):
                    raise refusal("seal.replaced", witness=witness).at(file=file)
            if found.is_superseded(seal.place):
                found.superseded.append(seal)
            else:
                refuse_if_sealed_already(seal, of_site[seal.site_id])
                of_site[seal.site_id].append(seal)
                found.in_force.append(seal)
            found.hashes[seal.folder] = sha256
        except BadInput as refused:
            found.faults[seal.folder] = refused

    for folder, older in _sealed_under_two_names(found.in_force, set(workspace.site_ids())).items():
        problem = refusal("seal.readings_sealed_twice", other=older.folder, site=quoted(older.site_id))
        found.faults[folder] = problem.at(file=f"{folder}/{MANIFEST}")
        del found.hashes[folder]
    found.in_force = [each for each in found.in_force if each.folder in found.hashes]

    for place in filter(None, map(Place.of, sorted(witnesses.keys() - folders.keys()))):
        found.deleted.append(place)
        others = (each for each in of_site[place.site_id] if each.place.revised(1) != place.revised(1))
        if any(each.overlaps(place.first, place.last) for each in others):
            found.withdrawn.append(place)
        else:
            problem = refusal("seal.deleted", witness=next(iter(witnesses[place.folder])))
            found.faults[place.folder] = problem.at(file=place.folder)  # it still bars other sites from those days
            if _is_verified_elsewhere(workspace, place):
                found.declared.append(place)
    if not found.register_fault:
        newer = (each.folder for each in seals if each.format_version > 1 and each.folder in found.hashes)
        found.unregistered = [each for each in newer if each not in registered]
    return found


def _is_verified_elsewhere(workspace: Workspace, place: Place) -> bool:
    """Whether the site's site.toml can be read, and declares these very days so."""
    site = attempted(lambda own: load_site(workspace, own), place.site_id)
    periods = () if isinstance(site, Exception) else site.monitoring_periods
    return any(each.verified_elsewhere and (each.first, each.last) == (place.first, place.last) for each in periods)


def _witnesses(workspace: Workspace, seals: list[Seal], registered: dict[str, str]) -> dict[str, dict[str, str | None]]:
    """By a seal's folder, each file that tells of it, with the hash that it gives for its seal.json, if any."""
    found = defaultdict[str, dict[str, str | None]](dict)
    for folder, sha256 in registered.items():
        found[folder][REGISTER] = sha256
    for seal in seals:
        earlier: dict[str, str | None] = {**seal.earlier_seals}
        if seal.format_version == 1:
            earlier = {Place(seal.site_id, *days).folder: None for days in seal.sealed_before}
        for folder, known in earlier.items():
            found[folder][f"{seal.folder}/{MANIFEST}"] = known
        if (workspace.root / seal.folder / SUPERSEDED).exists():
            found[seal.place.revised(seal.revision + 1).folder][f"{seal.folder}/{SUPERSEDED}"] = None
    return dict(found)


def _sealed_under_two_names(seals: list[Seal], present: set[str]) -> dict[str, Seal]:
    """By the folder of each of these seals that repeats an older one's readings on the same days, that older one."""
    texts = [" ".join(each.fingerprints.values()) for each in seals]
    runs = pl.DataFrame(
        [(each.site_id, each.first_day, each.last_day, text) for each, text in zip(seals, texts, strict=True)],
        {"site_id": pl.String, "first": pl.Date, "last": pl.Date, "run": pl.String},
        orient="row",
    )
    runs = runs.with_row_index("seal").with_columns(pl.col("run").str.split(" ")).explode("run")
    runs = runs.filter(pl.col("run") != "", pl.col("run").is_duplicated())
    same = runs.join(runs, on="run", suffix="_older").filter(
        pl.col("seal_older") < pl.col("seal"),
        pl.col("site_id") != pl.col("site_id_older"),
        pl.col("first") <= pl.col("last_older"),
        pl.col("first_older") <= pl.col("last"),
    )
    pairs = set(same.select("seal", "seal_older").unique().rows())
    # Format 1 holds no fingerprints, nor does a log that never varies: there a renamed site is known by its logs.
    for gone in (number for number, each in enumerate(seals) if each.site_id not in present):
        for number, seal in enumerate(seals):
            is_candidate = seal.site_id in present and seal.overlaps(seals[gone].first_day, seals[gone].last_day)
            if is_candidate and not (texts[gone] and texts[number]) and seals[gone].has_the_files(_logs(seal)):
                pairs.add((max(gone, number), min(gone, number)))
    return {seals[later].folder: seals[older] for later, older in sorted(pairs, reverse=True)}


def _logs(seal: Seal) -> dict[str, SealedFile]:
    """Its files but site.toml, which two plants may have from one template."""
    return {name: each for name, each in seal.files.items() if not name.endswith("/site.toml")}
