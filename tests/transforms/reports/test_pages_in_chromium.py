"""The pages as a browser shows them, with no network."""

import importlib.resources
import re
import shutil
import subprocess
from datetime import date

import duckdb
import pytest

from tests.browser import browser_page, needs_chromium, watched
from tests.servers import COMMAND
from tests.workspaces import daily_csv, lagoon_toml, query, source_toml, write_site
from transforms.methodologies import catalogue
from transforms.reports.pages import charts
from transforms.reports.pages.blocks import Page, Section
from transforms.reports.pages.markup import render
from transforms.reports.pages.national import national_page
from transforms.reports.pages.words import text

pytestmark = needs_chromium
MARKUP = """<script>alert(1)</script><b>x</b> &amp; "'><img src=x onerror=alert(2)> %{y} {{ 7*7 }} {0} <!--"""
ODD_ID = "a&b #1 %41 'đ'"
DRAWN = "figure:visible .main-svg :is(.point, .hm image, .js-line)"
SCENARIOS = f"""name = '''{MARKUP}'''
source = '''{MARKUP}'''
[rate]
value = "1 t CO2e/year"
source = "Invented"
[[scenarios]]
name = "half"
herd = {{ 2030 = "1 million" }}
share_on_farms = {{ 2030 = "50 %" }}
farm_size = 1000
adoption = {{ 2030 = "50 %" }}
none_in = 2025
[[targets]]
year = 2030
kind = "yearly"
value = "1000 t"
"""


@pytest.fixture(scope="module")
def opened():
    with browser_page(1100, 900) as page:
        yield page, watched(page)


@pytest.fixture
def page(opened):
    page, troubles = opened
    troubles.clear()
    yield page
    assert troubles == []


def visit(page, root, name, language="en"):
    page.goto(f"{(root / 'output/reports' / f'{name}.html').as_uri()}?lang={language}")


def follow(page, link):
    """A click returns before the next page's script has run."""
    with page.expect_event("load"):
        link.click()


def undrawn(page):
    return page.eval_on_selector_all(
        "figure",
        """figures => figures.filter(each => !each.closest("details:not([open])"))
            .filter(each => !each.querySelector(".point, .hm image, .js-line")).map(each => each.dataset.chart)""",
    )


@pytest.mark.parametrize("methodology", [*catalogue.methodologies(), None])
def test_a_report_draws_every_chart_in_both_languages(page, demo, methodology):
    sites = query(demo, "select site_id, methodology, version from sites")
    site_id = min((site for site, *named in sites if catalogue.methodology(*named).key == methodology), default="index")
    assert (site_id == "index") == (methodology is None)
    visit(page, demo, site_id)
    assert page.locator("figure:visible").count() >= 3
    assert undrawn(page) == []
    assert page.locator("h2").first.inner_text() == "Summary"
    assert "t\xa0CO₂e" in page.locator(".plot").first.text_content()
    page.click("label[for=vi]")
    assert undrawn(page) == []
    assert page.locator("h2").first.inner_text() == "Tóm tắt"
    assert "tấn\xa0CO₂tđ" in page.locator(".plot").first.text_content()
    assert page.evaluate("[document.documentElement.lang, document.documentElement.scrollWidth]") == ["vi", 1100]


@pytest.mark.parametrize(("asked", "other", "heading"), [("en", "vi", "Summary"), ("vi", "en", "Tóm tắt")])
def test_a_link_keeps_the_language_that_the_address_asked_for(page, demo, asked, other, heading):
    visit(page, demo, "viet-ma", asked)
    page.click(f"label[for={other}]")
    visit(page, demo, "viet-ma", asked)
    follow(page, page.locator(".bar a[href='index.html']"))
    assert page.locator("h2").first.inner_text() == heading


@pytest.mark.parametrize(("here", "there"), [("vi", None), (None, "vi"), ("vi", "en")])
def test_back_leaves_a_page_in_one_language(page, demo, here, there):
    """The language is switched on the page, on the next one, or on both."""
    visit(page, demo, "viet-ma")
    follow(page, page.locator(".bar a[href='index.html']"))
    for language, link in ((here, page.get_by_role("link", name="viet-ma")), (there, None)):
        if language:
            page.click(f"label[for={language}]")
        if link:
            follow(page, link)
    page.go_back()
    page.wait_for_selector(DRAWN)
    language = there or here
    heading, unit = {"en": ("Summary", "t\xa0CO₂e"), "vi": ("Tóm tắt", "tấn\xa0CO₂tđ")}[language]
    assert (page.locator("h2").first.inner_text(), page.get_attribute("html", "lang")) == (heading, language)
    assert unit in page.locator(".plot").first.text_content()


@pytest.mark.parametrize(("language", "tick", "month"), [("en", "10,000", "Jan 2009"), ("vi", "10.000", "01/2009")])
def test_a_chart_s_numbers_and_months_follow_the_language(page, demo, language, tick, month):
    visit(page, demo, "viet-ma", language)
    assert tick in page.locator("[data-chart=waterfall-monitored] .xtick").all_text_contents()
    assert month in page.locator("[data-chart=months-monitored] .xtick").all_text_contents()


@pytest.fixture
def phone(page):
    """390 pixels wide, and as high as a phone's browser leaves between its bars."""
    before = page.viewport_size
    page.set_viewport_size({"width": 390, "height": 660})
    yield page
    page.set_viewport_size(before)


@pytest.mark.parametrize(("name", "language"), [("viet-ma", "en"), ("households", "vi"), ("index", "vi")])
def test_a_phone_opens_on_the_creditable_figure(phone, demo, name, language):
    visit(phone, demo, name, language)
    figure = phone.locator(".card strong").nth(1 if name == "index" else 0).bounding_box()
    assert 0 < figure["y"] < figure["y"] + figure["height"] < 660
    assert phone.evaluate("document.documentElement.scrollWidth") == 390


def test_on_a_phone_wide_tables_say_that_they_scroll_and_file_names_stay_whole(phone, demo):
    visit(phone, demo, "viet-ma")
    assert "Scroll sideways" in phone.inner_text("#files")
    assert "Scroll sideways" not in phone.inner_text("#summary")
    name = phone.locator("[data-table=files]").get_by_text("invented_laboratory.csv")
    assert name.bounding_box()["height"] < 25  # one line
    phone.locator("#terms summary").first.click()
    phone.wait_for_selector("#terms details[open] .scrolls")


def test_a_folded_chart_is_drawn_when_it_is_opened(page, demo):
    visit(page, demo, "viet-ma")
    page.click("#terms summary:has-text('The same for the plan')")
    page.wait_for_selector("[data-chart=waterfall-planned] .point")
    assert page.locator("[data-chart=waterfall-planned] .main-svg").first.bounding_box()["width"] > 900


def test_charts_are_redrawn_to_fit_the_paper(page, demo):
    """A4 less the margins is 184 mm, which is 695 pixels."""
    visit(page, demo, "flaring-farm")
    page.evaluate("""addEventListener("beforeprint", () => {
        window.printed = [...document.querySelectorAll(".main-svg")].map(each => each.width.baseVal.value) })""")
    assert page.pdf(prefer_css_page_size=True).startswith(b"%PDF")
    assert 600 < max(page.evaluate("printed")) <= 695


def test_users_text_stays_text(page, tmp_path):
    source = source_toml("log.csv", {"wastewater": "m3", "cod_in": "kg/m3", "air_temperature": "degC"})
    cited = {"lagoon_depth": f"{{ value = '6 m', source = '''{MARKUP}''' }}"}
    toml = lagoon_toml(cited, top=f"name = '''{MARKUP}'''", rest=f"{source}[eligibility]\nresidence = '''{MARKUP}'''")
    log = daily_csv(
        {"wastewater": ["</td><script>alert(3)</script>", *[100] * 19], "cod_in": 10, "air_temperature": 35}, 20
    )
    write_site(tmp_path, ODD_ID, toml, {"log.csv": log})
    write_site(tmp_path, "index", lagoon_toml(top="name = 'Named index'"))
    (tmp_path / "programmes").mkdir()
    (tmp_path / "programmes/odd.toml").write_text(SCENARIOS, encoding="utf-8")
    subprocess.run([COMMAND, "run", tmp_path], check=True)  # Dagster cannot share a thread with Playwright's loop
    visit(page, tmp_path, "index")
    assert page.locator("[data-chart=scenarios-odd] figcaption").inner_text() == MARKUP
    follow(page, page.get_by_role("link", name="index", exact=True))
    assert page.inner_text("h1") == "Named index"
    follow(page, page.get_by_role("link", name="National report"))
    follow(page, page.get_by_role("link", name=ODD_ID))
    page.wait_for_selector(DRAWN)
    assert page.inner_text("h1") == page.title() == MARKUP
    assert MARKUP in page.inner_text("#parameters")
    assert MARKUP in page.inner_text("#eligibility")
    assert "<script>alert(3)" in page.inner_text("#findings")
    assert page.locator("img, h1 *").count() == 0
    # Twenty days make one month, whose bar must not shrink to nothing.
    assert page.locator("[data-chart=months-monitored] .bars .point").first.bounding_box()["width"] > 100


def test_plotly_interprets_nothing_in_a_label(page, tmp_path):
    label = f"{MARKUP} <br> <a href=x>y</a> $x^2$"
    blocks = charts.monthly("legend", "", "t", [charts.Series(label, {date(2024, 1, 1): 1}, charts.GREEN)])
    blocks.append(charts.ranking("rows", "", "t", [(label, 1)], charts.GREEN))
    shown = Page(text(""), "", [], [], [Section("only", text(""), blocks)])
    (tmp_path / "page.html").write_bytes(render(shown, "0", embed=True))
    page.goto((tmp_path / "page.html").as_uri())
    assert page.text_content(".legendtext") == page.text_content("[data-chart=rows] .ytick") == label


def test_the_policy_stops_a_script_that_got_into_the_page(opened, demo):
    page, troubles = opened
    visit(page, demo, "nama-farm")
    page.evaluate("document.body.append(Object.assign(document.createElement('script'), {text: 'window.ran = true'}))")
    assert page.evaluate("window.ran") is None
    assert "Content Security Policy" in troubles[-1]


def test_tables_and_the_switch_work_without_javascript(page, demo):
    context = page.context.browser.new_context(java_script_enabled=False)
    plain = context.new_page()
    visit(plain, demo, "flaring-farm")
    plain.click("label[for=vi]")
    plain.click("#months summary")
    ((tonnes,),) = query(demo, "select reduction_tco2e from yearly_reductions where site_id = 'flaring-farm'")
    assert f"{tonnes:,.1f}".translate(str.maketrans(".,", ",.")) in plain.inner_text("[data-table=years-monitored]")
    assert plain.locator("[data-table=months-monitored] tbody tr:visible").count() == 3
    assert plain.locator("figure:visible").count() == 0
    context.close()


def test_five_thousand_sites_are_paged_and_searched_with_or_without_plotly(opened, demo, tmp_path):
    page, troubles = opened
    folder = tmp_path / "output/reports"
    folder.mkdir(parents=True)
    with duckdb.connect(shutil.copy(demo / "output/warehouse.duckdb", tmp_path)) as connection:
        for table in ("sites", "yearly_reductions", "contributions"):
            copies = f"select t.* replace (printf('farm-%04d', range) as site_id) from {table} t, range(4987)"
            connection.execute(f"insert into {table} {copies} where site_id = 'sure'")
        (folder / "index.html").write_bytes(render(national_page(connection), "0", embed=False))
    assert (folder / "index.html").stat().st_size < 4_000_000
    visit(page, tmp_path, "index")
    assert "cannot be drawn without the file plotly.min.js" in page.inner_text("#no-plotly:visible")
    rows, count = page.locator("[data-table=sites] tbody tr:visible"), page.locator("#sites output")
    assert (rows.count(), count.inner_text()) == (50, "1–50 / 5000")
    page.click("#sites button[data-step='1']")
    assert re.match(r"farm-0046\b", rows.first.inner_text())  # four demo sites come first
    page.fill("#sites input", "TAY ninh")
    assert (rows.first.inner_text().split()[0], count.inner_text()) == ("starch", "1–2 / 2")
    shutil.copy(importlib.resources.files("plotly") / "package_data/plotly.min.js", folder)
    troubles.clear()
    visit(page, tmp_path, "index")
    assert (undrawn(page), troubles, page.is_hidden("#no-plotly")) == ([], [], True)
