// The page of `eval`: the enhancers side by side.
"use strict";

const QUANTITIES = { rotations_deg: "Rotations (°)", markers_mm: "Markers (mm)", translations_mm: "Translations (mm)",
  pelvis_orientation_deg: "Pelvis orientation (°)" };
const GROUPINGS = { by_activity: "activity", by_dataset: "dataset", by_subject: "subject" };
const enhancers = data.enhancers ?? [];
const tables = data.tables ?? [];

// A method has one colour throughout the page.
const methods = [...new Set([...enhancers.map((row) => row.enhancer), ...tables.flatMap(({ rows }) => rows.map((row) => row.method))])];
const nameOf = (row) => row.enhancer ?? row.method;
const colourOfRow = (row) => colourOf(methods.indexOf(nameOf(row)));
const legend = (rows) => make("div.row", rows.map((row) => key(nameOf(row), colourOfRow(row))));

// `groupsOf` gives a row's figures by name: numbers, or means with their intervals.
function compare(rows, groupsOf, pick = (figure) => figure) {
  const groups = rows.map((row) => new Map(Object.entries(groupsOf(row) ?? {})));
  const names = [...new Set(groups.flatMap((group) => [...group.keys()]))];
  const bar = (name, index) => {
    const figure = groups[index].has(name) ? pick(groups[index].get(name)) : null;
    const { mean: value, low, high } = isNumber(figure) ? { mean: figure } : (figure ?? {});
    return { value, low, high, colour: colourOfRow(rows[index]) };
  };
  return bars(names.map((name) => ({ name, bars: rows.map((_, index) => bar(name, index)) })));
}

function angles() {
  const body = make("div");
  const choose = (index) => {
    const { rows } = tables[index];
    const grouped = make("div");
    const groupings = Object.keys(GROUPINGS);
    const buttons = tabs(Object.values(GROUPINGS).map((name) => `By ${name}`), 0, (which) =>
      grouped.replaceChildren(compare(rows, (row) => row[groupings[which]], (group) => group.rotations_deg)));
    body.replaceChildren(
      table([["Method", nameOf], ...Object.entries(QUANTITIES).map(([field, title]) => [title, (row) => row[field]?.mean, 1])], rows),
      make("h3", "RMS errors, with 95% intervals over the subjects"), legend(rows),
      make("div.columns",
        make("div", note("By coordinate, in degrees or mm."), compare(rows, (row) => row.by_coordinate)),
        make("div", make("div.row", buttons, "Rotations, in degrees."), grouped)));
  };
  choose(0);
  const conditions = tables.map(({ noise, offsets }) => `Noise: ${noise}; offsets: ${offsets}`);
  return section("Joint angles, after scaling and inverse kinematics", make("div.row", chooser("Condition", conditions, choose)), body);
}

function markers() {
  const PARTS = { All: "rmse_mm", Body: "body_rmse_mm", Arms: "arm_rmse_mm", Upright: "upright_rmse_mm", Tumbled: "tumbled_rmse_mm" };
  return section("RMS marker error, in mm",
    table([["Enhancer", nameOf], ...Object.entries(PARTS).map(([title, field]) => [title, (row) => row[field], 1])], enhancers),
    make("div.columns",
      make("div", make("h3", "Per marker"), legend(enhancers), compare(enhancers, (row) => row.rmse_by_marker_mm)),
      make("div", make("h3", "Per subject"), legend(enhancers), compare(enhancers, (row) => row.rmse_by_subject_mm))));
}

show(
  header("Evaluation", {
    Split: data.split,
    Subjects: data.subjects && String(data.subjects.length),
    Motion: isNumber(data.seconds) && `${fixed(data.seconds, 0)} s`,
    "White noise": data.recipe && `${fixed(1000 * data.recipe.noise_m, 0)} mm`,
    "Missing keypoints": data.missing > 0 && `${fixed(100 * data.missing, 0)}%`,
    "Paired trials": data.pairs && String(data.pairs.length),
  }),
  tables.length > 0 && angles(),
  enhancers.length > 0 && markers(),
  messages("Videos without a laboratory trial", data.unpaired),
  messages("Warnings", data.warnings),
);
