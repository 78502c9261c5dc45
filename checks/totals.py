"""Rules about what enters a total, and about what was sealed."""

from checks.rule import POLICY, REPORTS, Rule

LEFT_OUT = Rule(
    "left_out",
    trips="A site or programme has input that cannot be used",
    effect="It has no result; `run` exits 1",
    source=POLICY,
    asset="roll_ups",
)
DOUBLE_COUNTING = Rule(
    "double_counting",
    trips="A site or digester is in two programmes, or in one twice; two sites earn from the same readings",
    effect="It counts once nationally. Of the two sites, the later by id earns nothing and is in no monitored total",
    source=POLICY,
    asset="roll_ups",
)
PROGRAMME = Rule(
    "programme",
    trips="A programme's total lacks a site, or rests on something a reader should know",
    effect=f"{REPORTS}: what is ineligible or over a limit is already out of its creditable tonnes",
    source=POLICY,
    asset="roll_ups",
)
SEAL = Rule(
    "seal",
    trips="A sealed figure would be different today, or a seal is damaged, edited, deleted or overlaps another",
    effect="An error; the seal is unchanged",
    source=POLICY,
    asset="seals",
)
SEAL_RECORDS = Rule(
    "seal_records",
    trips="A year's or period's creditable tonnes are not what its seals credited, or the register and sealed/ differ",
    effect=f"{REPORTS}: credits are claimed from seals, which never credit a tonne twice",
    source=POLICY,
    asset="seals",
)
