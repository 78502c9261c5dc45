"""Each QA/QC rule as a check on the asset that it judges. None blocks: one site's bad data must not stop another's."""

import dagster as dg
import polars as pl

from checks.rulebook import RULES, Rule

WORST = 5
SEVERITIES = ("error", "warning", "info")


def rules_of(asset: str) -> list[Rule]:
    return [rule for rule in RULES if rule.asset == asset]


def check_specs(asset: str) -> list[dg.AssetCheckSpec]:
    return [
        dg.AssetCheckSpec(rule.name, asset=asset, description=f"{rule.trips}. {rule.effect}.")
        for rule in rules_of(asset)
    ]


def affected(findings: pl.DataFrame) -> dict[str, list[str]]:
    """Every site and every programme that these findings are about, as a check's metadata."""
    return {
        f"affected {kind}s": findings[f"{kind}_id"].drop_nulls().unique().sort().to_list()
        for kind in ("site", "programme")
    }


def outcome(rule: Rule, findings: pl.DataFrame) -> dg.AssetCheckResult:
    """A rule's check, from the findings of its asset and of those upstream. An error or a warning fails it."""
    found = findings.filter(rule=rule.name).cast({"severity": pl.Enum(SEVERITIES)})
    counts = {each: found.filter(severity=each).height for each in SEVERITIES}
    worst = found.sort("severity", maintain_order=True).unique(
        ("site_id", "programme_id"), keep="first", maintain_order=True
    )
    examples = worst.head(WORST).select("site_id", "programme_id", "severity", "message").to_dicts()
    names = affected(found)
    return dg.AssetCheckResult(
        passed=not counts["error"] and not counts["warning"],
        asset_key=rule.asset,
        check_name=rule.name,
        severity=dg.AssetCheckSeverity.ERROR if counts["error"] else dg.AssetCheckSeverity.WARN,
        metadata={
            "findings": found.height,
            **counts,
            "sites": len(names["affected sites"]),
            **names,
            "worst examples": dg.MetadataValue.json(examples),
        },
    )


def costs_by_rule(findings: pl.DataFrame) -> dict[str, float]:
    """t CO2e that each rule's findings cost, dearest first. It is known only once the reductions are."""
    costs = findings.group_by("rule").agg(pl.sum("cost_tco2e")).filter(pl.col("cost_tco2e") > 0)
    return dict(costs.sort("cost_tco2e", descending=True).rows())
