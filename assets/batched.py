"""Assets whose sites are worked in batches. Each batch is a step, so that workers can share them."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Any

import dagster as dg

from assets.lineage import GROUP, Product, inputs_of
from assets.stage import Results as Results
from assets.stage import checks_of, in_order, stored
from transforms.results.channel_tables import Tables
from transforms.stages import parts
from transforms.stages.store import Inputs, Store

AFTER = {"after": dg.In(dg.Nothing)}  # steps pass their tables through the store


def in_batches(
    spec: dg.AssetSpec,
    work: Callable[[Store, list[str]], Tables],
    conclude: Callable[[Store], Results],
    *checks: dg.AssetCheckSpec,
    sites: Callable[[Store], list[str]] = Store.site_ids,
    inputs: Inputs | None = None,
) -> dg.AssetsDefinition:
    """An asset of three kinds of step: one divides `sites`, one for each batch does `work`, and one concludes."""
    name = spec.key.to_user_string()
    upstream = {each.asset_key.to_user_string(): each.asset_key for each in spec.deps}
    outputs = ["result", *(check.get_python_identifier() for check in checks)]

    @dg.op(
        name=f"split_{name}",
        ins={key: dg.In(dg.Nothing) for key in upstream},
        out=dg.DynamicOut(dg.Nothing),
        tags=in_order(name),
    )
    def split(store: dg.ResourceParam[Store]) -> Iterator[dg.DynamicOutput[None]]:
        store = replace(store, inputs=inputs)
        store.begin(name)
        for key in parts.plan(store, name, sites(store)):
            yield dg.DynamicOutput(None, key)

    @dg.op(name=f"batch_of_{name}", ins=AFTER)
    def batch(context: dg.OpExecutionContext, store: dg.ResourceParam[Store]) -> None:
        key = context.get_mapping_key()
        assert key is not None
        parts.keep(store, name, key, work(replace(store, inputs=inputs), parts.sites_of(store, name, key)))

    @dg.op(name=f"join_{name}", ins=AFTER, out={each: dg.Out(dg.Nothing) for each in outputs})
    def join(store: dg.ResourceParam[Store]) -> Results:
        yield from conclude(replace(store, inputs=inputs))

    @dg.graph_asset(
        name=name,
        description=spec.description,
        group_name=spec.group_name or GROUP,
        metadata=spec.metadata,
        ins={key: dg.AssetIn(asset, dagster_type=dg.Nothing) for key, asset in upstream.items()},
        check_specs=checks,
    )
    def run(**read: None) -> Any:
        results = join.alias("join")(split.alias("split")(**read).map(batch.alias("batch")).collect())
        return dict(zip(outputs, results, strict=True)) if checks else results

    return run


def batched_stage(work: Callable[[Store, list[str]], Tables], product: Product) -> dg.AssetsDefinition:
    """An asset whose tables `work` makes for one batch of sites at a time."""

    def conclude(store: Store) -> Results:
        yield from stored(store, product.key, [product], parts.gathered(store, product.key, product.tables))

    return in_batches(product.spec, work, conclude, *checks_of(product), inputs=inputs_of([product]))
