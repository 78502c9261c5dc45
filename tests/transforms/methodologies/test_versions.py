"""Versions of a methodology: how they are named, and how one is made from another."""

from dataclasses import replace

import pytest

from tests.workspaces import compute, lagoon_toml
from transforms.methodologies.catalogue import methodology
from transforms.methodologies.tools import eb28
from transforms.vocabulary.parameters import fraction


@pytest.mark.parametrize("written", ["4", "4.0", '"v04.0"', '"4"'])
def test_a_version_is_understood_as_the_cdm_prints_it(written):
    site = compute(lagoon_toml(top=f"version = {written}"))
    assert site.rows("sites").select("methodology", "version").row(0) == ("AM0013", "4")
    assert site.terms() == compute(lagoon_toml()).terms()


@pytest.mark.parametrize(
    ("toml", "said"),
    [
        (lagoon_toml(top="version = 40"), "version '40' of AM0013 is not one that this product has. Give 4."),
        (lagoon_toml().replace("AM0013", "AM0013 v5"), "Give 4."),
        (lagoon_toml(top="version = 1").replace("AM0013", "household"), "Remove `version`"),
    ],
)
def test_an_unknown_version_lists_the_known_ones(toml, said):
    assert said in compute(toml).problem


def test_a_revision_is_the_old_version_with_differences():
    old = methodology("AMS-III.D")
    flaring = replace(eb28.TOOL, version="9", parameters=(fraction("flare_made_up", "Invented"),))
    own = replace(old.parameter["stored_share"], highest=0.5)
    new = old.revised("99", tools=(flaring,), parameters=(own,), without=("dry_matter",))
    assert (old.key, new.key, new.replaces) == ("AMS-III.D", "AMS-III.D v99", "AMS-III.D")
    assert new.parameter.keys() - old.parameter.keys() == {"flare_made_up"}
    assert old.parameter.keys() - new.parameter.keys() == {"dry_matter", *(each.name for each in eb28.TOOL.parameters)}
    assert (old.parameter["stored_share"].highest, new.parameter["stored_share"].highest) == (1, 0.5)
    assert (new.channels, new.conditions, new.tools) == (old.channels, old.conditions, (flaring,))


def test_a_methodology_with_no_flaring_tool_keeps_the_hourly_rules():
    rules = methodology("household").flare_rules
    assert (rules.open, rules.enclosed) == (0.5, 0.9)  # EB28 annex 13
