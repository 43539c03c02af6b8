// The page of `train`.
"use strict";

const networks = [...new Set(data.log.map((row) => row.network))];
const CURVES = [
  ["Loss", true, { training: "training_loss", validation: "validation_loss" }],
  ["Marker error on the validation subjects (mm)", false, { "": "validation_rmse_mm" }],
  ["Learning rate", false, { "": "learning_rate" }],
];

// Each is drawn once it is in the page.
function curves(network) {
  const log = data.log.filter((row) => row.network === network);
  return CURVES.map(([title, logscale, fields]) => {
    const rows = log.map((row) => [row.epoch, ...Object.values(fields).map((field) => (row[field] > 0 ? row[field] : null))]);
    const plot = new Plot(`${title}, by epoch`, Object.keys(fields).map((name, index) => ({ name, colour: colourOf(index) })), {
      logscale, drawPoints: true, pointSize: 2.5, xRangePad: 8, yRangePad: 8, includeZero: !logscale,
      axes: {
        x: { axisLabelFormatter: (epoch) => (Number.isInteger(epoch) ? String(epoch) : "") },
        y: { axisLabelWidth: 56, pixelsPerLabel: 28, axisLabelFormatter: brief },
      },
      highlightCallback: (_event, _epoch, _points, row) => plot.read(rows[row].slice(1).map(brief)),
    });
    return { plot, rows };
  }).filter(({ rows }) => rows.some((row) => row.slice(1).some(isNumber)));
}

const plots = networks.map(curves);
const flatten = (value) => (typeof value === "object" ? JSON.stringify(value) : String(value));

show(
  header(`Training of ${data.enhancer.split("/").at(-1)}`, {
    Architecture: data.settings.arch,
    ...Object.fromEntries(Object.entries(data.validation_rmse_mm).map(([name, error]) =>
      [`Validation error, ${name}`, isNumber(error) && `${fixed(error)} mm`])),
    Kernels: `${data.kernels}, ${data.precision}`,
  }),
  ...networks.map((name, index) => section(`The network “${name}”`, make("div.plots.wide", plots[index].map(({ plot }) => plot.element)))),
  make("div.columns",
    section("Epochs", table([["Network", (row) => row.network], ["Epoch", (row) => row.epoch, 0], ["Steps", (row) => row.steps, 0],
      ["Seconds", (row) => row.seconds, 0], ["Validation (mm)", (row) => row.validation_rmse_mm, 2],
      ["Best so far", (row) => (row.kept ? "yes" : "")]], data.log)),
    section("Settings", table([["Setting", ([name]) => name], ["Value", ([, value]) => flatten(value)]], Object.entries(data.settings)))),
);
for (const { plot, rows } of plots.flat()) plot.draw(rows);
