"""The sealed periods and the findings, with one asset check for each QA/QC rule."""

from collections.abc import Iterator

import dagster as dg
import polars as pl

from assets.stage import Product, stage, stored
from checks.rulebook import RULES, Rule
from transforms.sealing.drift import compare_seals
from transforms.stages.review import review
from transforms.stages.store import Store
from transforms.tables.results import FINDINGS
from transforms.tables.seals import SEALED_PERIODS

WORST = 5
PRODUCT = Product("findings", "What the QA/QC rules found, what it costs and what to do.", (FINDINGS,), ("seals",))
seals = stage(
    "seals",
    compare_seals,
    Product("seals", "Each sealed period, against what it would be today.", (SEALED_PERIODS,), ("uncertainty",)),
)


def _outcome(rule: Rule, found: pl.DataFrame) -> dg.AssetCheckResult:
    counts = {each: found.filter(severity=each).height for each in ("error", "warning", "info")}
    worst = found.sort("cost_tco2e", "severity", descending=[True, False], nulls_last=True).head(WORST)
    examples = worst.select("site_id", "severity", "cost_tco2e", "message").to_dicts()
    return dg.AssetCheckResult(
        passed=not counts["error"] and not counts["warning"],
        check_name=rule.name,
        severity=dg.AssetCheckSeverity.ERROR if counts["error"] else dg.AssetCheckSeverity.WARN,
        metadata={
            "findings": found.height,
            **counts,
            "sites": found["site_id"].n_unique(),
            "cost_tco2e": float(found["cost_tco2e"].sum()),
            "worst examples": dg.MetadataValue.json(examples),
        },
    )


# No rule blocks: one site's bad data must not stop another's result.
@dg.multi_asset(
    specs=[PRODUCT.spec],
    check_specs=[
        PRODUCT.check,
        *(
            dg.AssetCheckSpec(rule.name, asset=PRODUCT.key, description=f"{rule.trips}. {rule.effect}.")
            for rule in RULES
        ),
    ],
)
def findings(store: dg.ResourceParam[Store]) -> Iterator[dg.MaterializeResult[None] | dg.AssetCheckResult]:
    store.begin("findings")
    tables = review(store)
    yield from stored(store, "findings", [PRODUCT], tables)
    for rule in RULES:
        yield _outcome(rule, tables[FINDINGS].filter(rule=rule.name))
