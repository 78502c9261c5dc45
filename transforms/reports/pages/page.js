"use strict";
const PAGE_ROWS = 50;
const PRINT_WIDTH = 690; // pixels between the margins of A4
const NARROW = 560; // pixels: a chart below this has no room for long labels beside its bars
const LABEL_LETTERS = 22;
const language = () => (document.getElementById("vi").checked ? "vi" : "en");

function inLanguage(_key, value) {
  return value && typeof value.vi === "string" ? value[language()] : value;
}

function wrapped(label) {
  return label.replace(new RegExp(`(.{1,${LABEL_LETTERS}}|\\S+)(?: |$)`, "g"), "$1<br>").replace(/<br>$/, "");
}

function draw(figure, width) {
  const plot = figure.querySelector(".plot");
  const { data, layout } = JSON.parse(figure.querySelector("script").textContent, inLanguage);
  if ((width || plot.clientWidth) < NARROW) {
    if (layout.yaxis?.ticktext) {
      layout.yaxis.ticktext = layout.yaxis.ticktext.map(wrapped);
      layout.height += 16 * layout.yaxis.ticktext.length;
    }
    if (layout.showlegend) layout.height = 280 + 22 * data.length;
  }
  const axis = { automargin: true, fixedrange: true, ticklabelstandoff: 4,
    exponentformat: "none", separatethousands: true, gridcolor: "#e8ebee" };
  Plotly.react(plot, data, {
    height: 320 + 8 * data.length,
    margin: { l: 10, r: 16, t: 10, b: 30 },
    font: { family: getComputedStyle(document.body).fontFamily, size: 12, color: "#1d2730" },
    legend: { orientation: "h", x: 0, y: 1.02, yanchor: "bottom", traceorder: "normal" },
    hovermode: "x unified",
    hoverlabel: { namelength: -1 },
    ...layout,
    width: width || plot.clientWidth,
    separators: document.getElementById(language()).dataset.separators,
    xaxis: { ...axis, ...layout.xaxis },
    yaxis: { ...axis, ...layout.yaxis },
  }, { displayModeBar: false });
}

// A chart in a closed fold has no width, so it waits until the fold is opened.
function drawCharts(within = document, width = 0) {
  if (!window.Plotly) return;
  for (const figure of within.querySelectorAll("figure")) {
    figure.hidden = false;
    if (!figure.closest("details:not([open])")) draw(figure, width);
  }
}

// A table that is wider than the screen says so, and can be scrolled from the keyboard.
function markScrolling() {
  const scrollers = [...document.querySelectorAll(".scroller")];
  const wide = scrollers.map((each) => each.scrollWidth > each.clientWidth + 1);
  scrollers.forEach((each, index) => {
    each.parentElement.querySelector(".scrolls")?.remove();
    each.tabIndex = wide[index] ? 0 : -1;
    if (wide[index]) each.before(document.getElementById("scrolls").content.cloneNode(true));
  });
}

function layOut(within = document) {
  drawCharts(within);
  markScrolling();
}

function showLanguage() {
  document.documentElement.lang = language();
  document.title = document.querySelector("title").dataset[language()];
  layOut();
}

// A browser may refuse storage to a local file. The choice then holds for this page alone.
function remembered(choice) {
  try {
    if (choice) localStorage.setItem("biogas-mrv-language", choice);
    return localStorage.getItem("biogas-mrv-language");
  } catch {
    return choice;
  }
}

function unaccented(text) {
  return text.toLowerCase().normalize("NFD").replace(/\p{M}/gu, "").replace(/đ/g, "d");
}

function makeSearchable(finder) {
  const rows = [...finder.parentElement.querySelector("tbody").rows];
  const texts = rows.map((row) => unaccented([...row.cells].map((cell) => cell.textContent).join(" ")));
  const [input, [previous, next]] = [finder.querySelector("input"), finder.querySelectorAll("button")];
  let first = 0;
  function show() {
    const words = unaccented(input.value).split(/\s+/);
    let found = 0;
    rows.forEach((row, index) => {
      row.hidden = !words.every((word) => texts[index].includes(word));
      row.classList.toggle("other-page", found < first || found >= first + PAGE_ROWS);
      found += !row.hidden;
    });
    const last = Math.min(first + PAGE_ROWS, found);
    finder.querySelector("output").textContent = found ? `${first + 1}–${last} / ${found}` : "0 / 0";
    previous.disabled = first === 0;
    next.disabled = last === found;
  }
  input.addEventListener("input", () => { first = 0; show(); });
  for (const button of [previous, next]) {
    button.addEventListener("click", () => { first += PAGE_ROWS * button.dataset.step; show(); });
  }
  finder.hidden = false;
  show();
}

// The address follows the switch, so that Back and Reload do not bring back the language that it first asked for.
function keepChoice() {
  remembered(language());
  const address = new URL(location.href);
  if (!address.searchParams.has("lang")) return;
  address.searchParams.set("lang", language());
  history.replaceState(null, "", address);
}

function chooseLanguage() {
  const preferred = remembered(new URLSearchParams(location.search).get("lang")) || navigator.language;
  document.getElementById(preferred.startsWith("vi") ? "vi" : "en").checked = true;
  showLanguage();
}

for (const button of document.querySelectorAll("[name=language]")) {
  button.addEventListener("change", () => { keepChoice(); showLanguage(); });
}
for (const fold of document.querySelectorAll("details")) fold.addEventListener("toggle", () => layOut(fold));
document.querySelectorAll(".finder").forEach(makeSearchable);
if (!window.Plotly) document.getElementById("no-plotly")?.removeAttribute("hidden");
let resizing;
addEventListener("resize", () => { clearTimeout(resizing); resizing = setTimeout(layOut, 200); });
addEventListener("beforeprint", () => { clearTimeout(resizing); drawCharts(document, PRINT_WIDTH); });
addEventListener("afterprint", () => drawCharts());
// Back may show a page as it was kept in memory, without running this script again.
addEventListener("pageshow", (event) => event.persisted && chooseLanguage());
chooseLanguage();
