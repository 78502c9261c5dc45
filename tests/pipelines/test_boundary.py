"""A fault of one site, programme or seal leaves out that one alone, in every stage. One of the machine stops the run.

What the others must then give is what a workspace gives in which the faulty one was unreadable from the start.
"""

import errno
import json
import os
from datetime import UTC, date, datetime
from functools import partial
from importlib import import_module

import polars as pl
import pytest

from tests.workspaces import compute, lagoon_toml, published, query, run_cli, write_lagoons, write_site
from transforms.sealing.record import load_seal, seal_folders, written
from transforms.sealing.register import REGISTER
from transforms.sealing.sealing import faults_of, seal_period
from transforms.tables.contributions import CONTRIBUTIONS
from transforms.tables.results import YEARLY_REDUCTIONS
from transforms.vocabulary.faults import isolated
from transforms.vocabulary.messages import in_language
from transforms.vocabulary.problems import BadInput
from transforms.workspace.layout import Workspace

BAD = "plant-1"
FAULTY = [f"plant-{number}" for number in range(1, 13) if number != 2]
COUNTS = '[counts]\nare = "running"\nnation = { 2023 = 10 }\n'
PROGRAMMES = {
    "all": 'sites = ["plant-0", "plant-1", "plant-2"]\n',
    "like-bad": f'{COUNTS}[model]\nsite = "{BAD}"\n',
    "like-sound": f'{COUNTS}[model]\nsite = "plant-2"\n',
}
RESULTS = ("yearly_reductions", "contributions", "programmes", "programme_reductions", "programme_terms", "uncertainty")
LEFT_OUT = "select coalesce(programme_id, site_id), message from findings where rule = 'left_out' order by 1"


def write(root):
    write_lagoons(root, 3)
    (root / "programmes").mkdir()
    for name, toml in PROGRAMMES.items():
        (root / f"programmes/{name}.toml").write_text(toml)
    return root


def write_faulty(root, readable):
    """Two sound sites, and the FAULTY ones, each the model of a programme. Only those `readable` get past loading."""
    write_lagoons(root, len(FAULTY) + 2)
    (root / "programmes").mkdir()
    (root / "programmes/all.toml").write_text(f"sites = {json.dumps(['plant-0', 'plant-2', *FAULTY])}")
    (root / "programmes/like-sound.toml").write_text(PROGRAMMES["like-sound"])
    for site_id in FAULTY:
        (root / f"programmes/like-{site_id}.toml").write_text(f'{COUNTS}[model]\nsite = "{site_id}"\n')
        if site_id not in readable:
            write_site(root, site_id, "not TOML")
    return root


def run(root):
    return run_cli("run", root, "--no-reports")


def results(root):
    tables = published(root)
    return {name: [pytest.approx(row) for row in tables[name]] for name in RESULTS}


@pytest.fixture(scope="module")
def without_bad(tmp_path_factory):
    root = write_faulty(tmp_path_factory.mktemp("without"), ())
    assert run(root).code == 1
    assert query(root, "select distinct site_id from yearly_reductions order by 1") == [("plant-0",), ("plant-2",)]
    assert query(root, "select distinct programme_id from programme_reductions order by 1") == [
        ("all",),
        ("like-sound",),
    ]
    return results(root)


def intercept(monkeypatch, target, change):
    """Pass each result of the function transforms.<target>, and its arguments, through `change`."""
    module, _, name = f"transforms.{target}".rpartition(".")
    real = getattr(import_module(module), name)
    monkeypatch.setattr(f"{module}.{name}", lambda *given, **named: change(real(*given, **named), *given))


def raising(error, is_bad):
    def change(found, *given):
        if is_bad(*given):
            raise error
        return found

    return change


STAGES = {
    "stages.discovery.site_row": lambda bad, site: site.site_id == bad,
    "stages.discovery.named_files": lambda bad, _, site: site.site_id == bad,
    "stages.gathering.read_ahead": lambda bad, _, jobs: any(site.site_id == bad for site, _ in jobs),
    "stages.reading.monitored": lambda bad, site, *_: site.site_id == bad,
    "stages.gathering.channels_reviewed": lambda bad, sites, *_: bad in sites,
    "results.calculation.tabulate": lambda bad, all_: any(each.series.site_id == bad for each in all_),
    "stages.roll_up.site_years": lambda bad, _, reductions, *__: bad in reductions["site_id"],
    "stages.uncertainty.drawn": lambda bad, model, *_: model.site.site_id == bad,
    "stages.review.priced": lambda bad, found, _: (
        bad in found.filter(pl.col("rule") != "left_out", pl.col("programme_id").is_null())["site_id"]
    ),
}


def overcredit(bad, found, _):
    tables, findings = found
    creditable = pl.when(site_id=bad).then(1e9).otherwise("creditable_tco2e")
    return tables | {YEARLY_REDUCTIONS: tables[YEARLY_REDUCTIONS].with_columns(creditable_tco2e=creditable)}, findings


def misstate(bad, row, site):
    return row | {"status": "?"} if site.site_id == bad else row


def fail(is_bad, bad, found, *given):
    return raising(ZeroDivisionError("injected"), partial(is_bad, bad))(found, *given)


# Each fault has a site of its own: where it strikes, how, and what the finding then says.
FAULTS = dict(
    zip(
        FAULTY,
        [
            ("results.calculation.tabulate", overcredit, "creditable ≤ reduction"),
            ("stages.discovery.site_row", misstate, "status"),
            *((target, partial(fail, is_bad), "ZeroDivisionError: injected") for target, is_bad in STAGES.items()),
        ],
        strict=True,
    )
)


# The faults up to the roll-up share a run. A later one has the totals added up again, which could hide another's fault.
@pytest.mark.parametrize("struck", [FAULTY[:-2], FAULTY[-2:-1], FAULTY[-1:]], ids=["to the roll-up", "draws", "review"])
def test_an_error_or_an_invalid_row_leaves_out_its_site_alone(tmp_path, monkeypatch, without_bad, struck):
    for site_id in struck:
        target, change, _ = FAULTS[site_id]
        intercept(monkeypatch, target, partial(change, site_id))
    outcome = run(write_faulty(tmp_path, struck))
    assert outcome.code == 1, outcome.err
    left_out = dict(query(tmp_path, LEFT_OUT))
    assert set(left_out) == {*FAULTY, *(f"like-{each}" for each in FAULTY)}
    assert [site_id for site_id in struck if FAULTS[site_id][2] not in left_out[site_id]] == []
    assert set(query(tmp_path, "select site_id from sites where status = 'left_out'")) == {(each,) for each in FAULTY}
    assert without_bad == {name: rows for name, rows in published(tmp_path).items() if name in RESULTS}


def test_a_programme_whose_rows_fail_their_schema_is_left_out_alone(tmp_path, monkeypatch):
    def spoil(tables, *_):
        units = pl.when(programme_id="like-bad").then(-1.0).otherwise("units")
        return tables | {CONTRIBUTIONS: tables[CONTRIBUTIONS].with_columns(units=units)}

    intercept(monkeypatch, "stages.roll_up._tables", spoil)
    assert run(write(tmp_path)).code == 1
    assert [name for name, _ in query(tmp_path, LEFT_OUT)] == ["like-bad"]
    counted = "select programme_id, sum(units) from programme_reductions group by 1 order by 1"
    assert query(tmp_path, counted) == [("all", pytest.approx(3 * 120 / 365)), ("like-sound", 10)]  # January to April


@pytest.mark.parametrize("target", [name for name in STAGES if name.endswith(("site_row", "tabulate", "drawn"))])
def test_a_full_disk_stops_the_run(tmp_path, monkeypatch, target):
    intercept(
        monkeypatch, target, raising(OSError(errno.ENOSPC, os.strerror(errno.ENOSPC)), partial(STAGES[target], BAD))
    )
    outcome = run(write(tmp_path))
    assert (outcome.code, "disk is full" in outcome.err) == (2, True)
    assert not (tmp_path / "output/warehouse.duckdb").exists()


def failing_for(culprits, error):
    def work(members):
        if culprits is None or culprits & set(members):
            raise error
        return members

    return work


@pytest.mark.parametrize("culprits", [set(), {0}, {6}, {2, 3, 5}, set(range(7))])
@pytest.mark.parametrize("error", [pl.exceptions.PanicException("x"), PermissionError(errno.EACCES, "", "sites/a/b")])
def test_halving_finds_every_culprit_and_keeps_the_others_in_order(culprits, error):
    parts, faults = isolated(failing_for(culprits, error), range(7))
    assert [member for member, _ in faults] == sorted(culprits)
    assert [member for part in parts for member in part] == sorted(set(range(7)) - culprits)


@pytest.mark.parametrize(
    ("culprits", "error"),
    [
        (None, KeyError("whoever is asked for")),
        ({1}, OSError(errno.EIO, "Input/output error")),
        ({1}, PermissionError(errno.EACCES, "Permission denied", "/farm/output/cache/sites/a.entry")),
    ],
)
def test_a_fault_that_is_no_members_is_raised(culprits, error):
    with pytest.raises(type(error)):
        isolated(failing_for(culprits, error), range(3))


def test_names_that_are_not_utf8_leave_out_what_bears_them(tmp_path):
    root = write_lagoons(tmp_path)
    try:
        (root / "sites" / BAD / "logs/1.csv").rename(root / "sites" / BAD / "logs" / os.fsdecode(b"th\xe1ng.csv"))
    except (OSError, UnicodeError):
        pytest.skip("this file system takes only Unicode names")
    for name in map(os.fsdecode, (b"c\xe1", b"c\xe0")):
        write_site(root, name, lagoon_toml())
        (root / "sealed" / name / "2023-01-01_2023-01-31").mkdir(parents=True)
    (root / "programmes").mkdir()
    (root / "programmes" / os.fsdecode(b"p\xe1.toml")).write_text('sites = ["plant-0"]')
    outcome = run_cli("run", root, "--no-uncertainty")
    assert (outcome.code, "Error:" in outcome.err) == (1, False), outcome.err
    left_out = dict(query(root, LEFT_OUT))
    assert list(left_out) == ["c\\xe0", "c\\xe1", "p?", BAD]
    assert all("not valid UTF-8" in message for message in left_out.values())
    assert "sites/plant-1/logs/th\\xe1ng.csv" in left_out[BAD]
    assert query(root, "select distinct site_id from yearly_reductions") == [("plant-0",)]
    assert query(root, "select count(*) > 0 from findings where rule = 'seal'") == [(True,)]


def test_a_stretch_that_never_ends_is_one_to_the_end_of_the_period():
    def creditable(last):
        broken = f"[eligibility]\nno_sludge_stored = {{ broken = [[2023-07-01, {last}]] }}\n"
        return compute(lagoon_toml(rest=broken)).reductions("creditable_tco2e")

    assert creditable("9999-12-31") == creditable("2023-12-31")
    assert 0 < creditable("9999-12-31")[0] < compute(lagoon_toml()).reductions("creditable_tco2e")[0]


@pytest.fixture
def sealed(tmp_path):
    """January of two sites, and then February of one."""
    workspace = Workspace.at(write_lagoons(tmp_path))
    for site_id, month, days in (("plant-0", 1, 31), (BAD, 1, 31), (BAD, 2, 28)):
        seal_period(workspace, site_id, date(2023, month, 1), date(2023, month, days))
    return workspace


def rewrite(folder, **changes):
    (folder / "seal.json").write_text(json.dumps(json.loads((folder / "seal.json").read_bytes()) | changes))


def assert_only_fault(workspace, folder, said):
    """The run and `verify` both name this seal, and both January seals stand."""
    assert run(workspace.root).code == 0
    name = f"{folder.relative_to(workspace.root).as_posix()}/seal.json"
    ((file, message),) = query(workspace.root, "select file, message from findings where rule = 'seal'")
    assert (file, said in message) == (name, True)
    kept = query(workspace.root, "select site_id, last_day, changed from sealed_periods order by 1")
    assert kept == [(each, date(2023, 1, 31), False) for each in ("plant-0", BAD)]
    faults = {each: faults_of(workspace, each) for each in seal_folders(workspace)}
    (fault,) = faults.pop(folder)
    assert said in fault
    assert in_language(fault, "vi") != fault
    assert not any(faults.values())


def test_of_two_seals_with_the_same_first_day_only_the_older_counts(sealed):
    february = seal_folders(sealed)[-1]
    changes = {"first_day": date(2023, 1, 1), "sealed_before": (), "sealed_at": datetime(2999, 1, 1, tzinfo=UTC)}
    made_elsewhere, content = written(load_seal(sealed, february).model_copy(update=changes))
    longer = february.rename(sealed.root / made_elsewhere.folder)
    (longer / "seal.json").write_bytes(content)
    (sealed.root / REGISTER).unlink()
    assert_only_fault(sealed, longer, f"the older seal sealed/{BAD}/2023-01-01_2023-01-31")


@pytest.mark.parametrize("period", [("0001-01-01", "9999-12-31"), ("2023-01-31", "2023-01-01")])
def test_a_seal_with_absurd_dates_counts_for_nothing(sealed, period):
    rewrite(february := seal_folders(sealed)[-1], sealed_before=[period])
    assert_only_fault(sealed, february, "impossible or overlapping days")
    with pytest.raises(BadInput, match="impossible"):  # what it credited is unknown, so later time cannot be settled
        seal_period(sealed, BAD, date(2023, 3, 1), date(2023, 3, 31))


def test_an_error_in_one_seal_leaves_the_others(sealed, monkeypatch):
    overflow = raising(OverflowError("injected"), lambda _, first, *__: first.month == 2)
    intercept(monkeypatch, "sealing.figures.figures_of", overflow)
    assert_only_fault(sealed, seal_folders(sealed)[-1], "OverflowError: injected")
