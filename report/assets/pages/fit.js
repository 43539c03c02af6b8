// The page of `fit` and `kinematics`.
"use strict";

const { summary } = data;
const factsOf = (index) => summary.trials[data.trials[index].name];

function doubtful(index) {
  const unsolved = data.trials[index].unsolved.map((span) => ({ ...span, reason: "too few markers: the pose is interpolated" }));
  return [...unsolved, ...(factsOf(index).dynamics?.invalid ?? [])];
}

function repairs(index) {
  const { times, name } = data.trials[index];
  const step = times.at(-1) / Math.max(factsOf(index).frames - 1, 1);
  return (Object.hasOwn(summary.changes, name) ? summary.changes[name] : []).map((change) => ({
    start_s: change.start_s,
    end_s: change.start_s + (change.frames - 1) * step,
    reason: `${change.marker} is ${change.change}${change.was ? `: it was ${change.was}` : ""}`,
  }));
}

const markerErrors = make("div");
function showMarkerErrors(index) {
  const errors = Object.entries(factsOf(index).rmse_by_marker_mm).sort((a, b) => b[1] - a[1]);
  markerErrors.replaceChildren(note(`RMS distance from the model in ${data.trials[index].name}, in mm.`),
    bars(errors.map(([name, value]) => ({ name, bars: [{ value }] }))));
}

const player = new Player(data.trials, doubtful, showMarkerErrors);
const indices = data.trials.map((_, index) => index);
const residual = (index, name) => factsOf(index).dynamics?.residuals?.[name];
const trialColumns = [
  ["Trial", (index) => data.trials[index].name],
  ["Seconds", (index) => data.trials[index].times.at(-1), 1],
  ["Error (mm)", (index) => factsOf(index).marker_rmse_mm, 1],
  ["Largest (mm)", (index) => factsOf(index).marker_max_mm, 0],
];
if (indices.some((index) => isNumber(residual(index, "force_rms_n")))) {
  trialColumns.push(["Residual (N)", (index) => residual(index, "force_rms_n"), 1],
    ["Residual (N·m)", (index) => residual(index, "moment_rms_nm"), 1]);
}
const stretches = indices.flatMap((index) => [...doubtful(index), ...repairs(index)].map((span) => ({ ...span, index })));
const estimated = (flag) => (flag ? " (estimated)" : "");

show(
  header(summary.enhancer ? "Kinematics from video" : "Fit to markers", {
    "Marker error": `${fixed(summary.marker_rmse_mm)} mm`,
    Trials: String(data.trials.length),
    Height: summary.height_m && `${fixed(summary.height_m, 2)} m${estimated(summary.height_estimated)}`,
    Mass: `${fixed(summary.mass_kg)} kg${estimated(summary.mass_estimated)}`,
    Model: summary.model.split("/").at(-1),
    Enhancer: summary.enhancer?.split("/").filter(Boolean).at(-1),
    "Marker set": !summary.enhancer && summary.marker_set?.split("/").at(-1),
    Warnings: summary.warnings.length > 0 && `${summary.warnings.length}, below`,
  }),
  player.element,
  make("div.columns",
    section("Error per marker", markerErrors),
    section("Trials", table(trialColumns, indices, (index) => player.open(index)))),
  section("Rejected and repaired stretches",
    note("Those whose angles or loads cannot be trusted are shaded in the plots. Click one to see it."),
    table([["Trial", ({ index }) => data.trials[index].name], ["From (s)", (span) => span.start_s, 2],
      ["To (s)", (span) => span.end_s, 2], ["Reason", (span) => span.reason]],
    stretches, (span) => player.open(span.index, span.start_s))),
  messages("Warnings", summary.warnings),
);
player.choose(Math.max(data.trials.findIndex(({ name }) => !summary.static_trials.includes(name)), 0));
