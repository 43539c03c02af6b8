// The parts of a page. Strings become text nodes, and never markup.
"use strict";

// Okabe and Ito's colours, which colour-blind readers can tell apart.
const COLOURS = ["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#555f6b", "#b8ae2e"];
const colourOf = (index) => COLOURS[index % COLOURS.length];

// make("div.row", {title: "..."}, child...), where the properties may be left out.
function make(selector, ...parts) {
  const [tag, ...classes] = selector.split(".");
  const element = document.createElement(tag);
  element.classList.add(...classes);
  for (const part of parts.flat()) {
    if (part instanceof Node || typeof part === "string") element.append(part);
    else if (part) Object.assign(element, part);
  }
  return element;
}

const isNumber = (value) => Number.isFinite(value);
const fixed = (value, decimals = 1) => (isNumber(value) ? value.toFixed(decimals).replace(/^-(?=[0.]+$)/, "") : "–");
const brief = (value) => (isNumber(value) ? String(Number(value.toPrecision(4))) : "–");
const note = (text) => make("p.note", text);
const section = (title, ...parts) => make("section", make("h2", title), ...parts);
const key = (name, colour) => make("span.key", make("i", { style: `background:${colour}` }), name);

function show(...parts) {
  document.body.append(...parts.filter(Boolean));
}

function header(title, facts) {
  document.title = `${title} · densemark`;
  const items = Object.entries(facts).filter(([, value]) => value);
  return make("header", make("h1", title),
    make("dl.facts", items.map(([name, value]) => make("div", make("dt", name), make("dd", value)))));
}

function chooser(label, names, choose) {
  const select = make("select", { ariaLabel: label }, names.map((name) => make("option", name)));
  select.onchange = () => choose(select.selectedIndex);
  return select;
}

// Buttons of which one is pressed.
function tabs(names, first, choose) {
  const buttons = names.map((name, index) => make("button", name, { onclick: () => press(index) }));
  function press(chosen) {
    buttons.forEach((button, index) => { button.ariaPressed = String(index === chosen); });
    choose(chosen);
  }
  press(first);
  return buttons;
}

// A column is [title, row => value], with the number of decimals after that if it holds numbers.
// Only the first rows are shown, so a long table has a search box. A click on a title sorts.
function table(columns, rows, open) {
  const MOST = 300;
  const body = make("tbody");
  const rest = note("");
  const search = make("input", { type: "search", placeholder: "Search", ariaLabel: "Search", oninput: fill });
  const lines = rows.map((row) => ({ row, values: columns.map(([, valueOf]) => valueOf(row)) }));
  const numeric = (c) => (columns[c].length > 2 ? ".number" : "");
  const text = (value, c) => (numeric(c) ? fixed(value, columns[c][2]) : String(value ?? ""));
  let sorted = null;

  function fill() {
    const word = search.value.toLowerCase();
    const found = lines.filter(({ values }) => !word || values.map(text).join(" ").toLowerCase().includes(word));
    body.replaceChildren(...found.slice(0, MOST).map(({ row, values }) => make(open ? "tr.link" : "tr",
      open && { tabIndex: 0, onclick: () => open(row), onkeydown: (event) => event.key === "Enter" && open(row) },
      values.map((value, c) => make(`td${numeric(c)}`, text(value, c))))));
    rest.textContent = found.length > MOST ? `${found.length - MOST} more rows; search to narrow them.` : "";
  }

  function sort(c) {
    const sign = sorted === c ? -1 : 1;
    const size = (value) => (isNumber(value) ? value : -Number.MAX_VALUE);
    sorted = sign > 0 ? c : null;
    lines.sort(({ values: a }, { values: b }) =>
      sign * (numeric(c) ? size(b[c]) - size(a[c]) : text(a[c], c).localeCompare(text(b[c], c))));
    fill();
  }

  if (rows.length === 0) return note("None.");
  fill();
  const titles = columns.map(([title], c) => make(`th${numeric(c)}`, title, { onclick: () => sort(c) }));
  return make("div", rows.length > 30 && make("div.row", search),
    make("div.scroll", make("table", make("thead", make("tr", titles)), body)), rest);
}

const messages = (title, list) => list?.length > 0 && section(title, table([["Message", (line) => line]], list));

// A group is {name, bars}, and a bar is {value, colour}, with `from`, `low`, `high` or `label` at will.
function bars(groups, decimals = 1, reach = 0) {
  const all = groups.flatMap((group) => group.bars).filter((bar) => isNumber(bar.value));
  const least = all.reduce((most, bar) => Math.min(most, bar.from ?? 0), 0);
  const largest = all.reduce((most, bar) => Math.max(most, bar.value, bar.high ?? 0), least + reach + 1e-9);
  const share = (value) => (100 * (Math.max(value, least) - least)) / (largest - least);
  const span = (from, to) => `left:${share(from)}%;width:${share(to) - share(from)}%`;
  const draw = ({ value, from = 0, low, high, colour = COLOURS[0], label }) => make("div.bar",
    isNumber(value) && make("i", { style: `${span(from, value)};background:${colour}` }),
    isNumber(high) && make("b", { style: span(low, high) }),
    make("span", { style: `left:${share(high ?? value ?? 0)}%` }, label ?? fixed(value, decimals)));
  if (all.length === 0) return note("None.");
  return make("div.scroll", make("div.bars",
    groups.flatMap((group) => [make("span", group.name), make("div", group.bars.map(draw))])));
}
