import subprocess

from playwright.sync_api import expect

from assets.lineage import SOURCES
from tests.browser import browser_page, needs_chromium
from tests.servers import COMMAND, graphql, ui

ASSETS = """{ assetNodes { assetKey { path } description assetMaterializations(limit: 1) { metadataEntries { label } }
    assetChecksOrError { ... on AssetChecks { checks { name executionForLatestMaterialization { status } } } } } }"""


@needs_chromium
def test_the_ui_shows_the_run_and_its_lineage_with_its_checks(tmp_path):
    subprocess.run([COMMAND, "demo", tmp_path / "demo"], check=True, capture_output=True)
    with ui(tmp_path / "demo") as address, browser_page(1280, 800) as page:
        runs = graphql(address, "{ runsOrError { ... on Runs { results { status } } } }")["runsOrError"]["results"]
        assert {"status": "SUCCESS"} in runs
        for asset in graphql(address, ASSETS)["assetNodes"]:
            if asset["assetKey"]["path"][0] in SOURCES:
                continue
            labels = {entry["label"] for entry in asset["assetMaterializations"][0]["metadataEntries"]}
            assert asset["description"]
            assert {"dagster/row_count", "dagster/column_schema"} <= labels
            for check in asset["assetChecksOrError"]["checks"]:
                if check["name"] == "schema":
                    assert check["executionForLatestMaterialization"] == {"status": "SUCCEEDED"}
        page.goto(f"{address}/asset-groups")
        graph = page.locator("[data-svg-viewport]")
        for group in ("sources", "records", "calculation", "results"):
            name = graph.get_by_text(group, exact=True)
            expect(name).to_be_in_viewport(ratio=1, timeout=45_000)
            assert name.bounding_box()["height"] >= 9  # pixels: smaller text cannot be read
        graph.get_by_text("calculation", exact=True).click()
        expect(graph.get_by_text("cod_stock", exact=True)).to_be_visible(timeout=45_000)
