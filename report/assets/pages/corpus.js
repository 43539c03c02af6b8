// The page of `curate`.
"use strict";

const { summary } = data;
const datasets = Object.entries(summary.datasets);
const total = (valueOf) => datasets.reduce((sum, [, dataset]) => sum + (valueOf(dataset) ?? 0), 0);
const minutes = ([, totals]) => totals.seconds / 60;
const commonColumns = [["Subjects", ([, totals]) => totals.subjects, 0], ["Minutes", minutes, 1],
  ["Error (mm)", ([, totals]) => totals.marker_rmse_mm, 1]];

// A stretch's message is "FILE: from A to B s, REASON", and a whole file's "FILE: REASON".
function parseRejection(message) {
  const [, file, from, to, reason] = message.match(/^(.*?): from (\S+) to (\S+) s, (.*)$/s) ?? [];
  const colon = message.indexOf(": ");
  return file ? { file, from: Number(from), to: Number(to), reason }
    : { file: message.slice(0, Math.max(colon, 0)), reason: message.slice(colon < 0 ? 0 : colon + 2) };
}

function losses() {
  const causes = [...new Set(datasets.flatMap(([, dataset]) => Object.keys(dataset.lost_seconds ?? {})))];
  return bars(causes.map((name) => ({ name, bars: [{ value: total((dataset) => dataset.lost_seconds?.[name]) }] }))
    .sort((a, b) => b.bars[0].value - a.bars[0].value));
}

const player = data.trials.length > 0 && new Player(data.trials);
player?.element?.firstChild.firstChild.append(make("span.key", "Of each dataset, the subject that fits worst."));

show(
  header("Corpus", {
    Subjects: String(summary.subjects.length),
    Motion: `${fixed(total((dataset) => dataset.seconds) / 60)} min`,
    Kept: `${fixed((100 * total((dataset) => dataset.seconds)) / total((dataset) => dataset.recorded_seconds))}% of what was recorded`,
    "Held out": summary.held_out_datasets?.join(", "),
  }),
  messages("Subjects that cannot be read", data.unreadable),
  make("div.columns",
    section("Datasets", table([["Dataset", ([name]) => name], ...commonColumns,
      ["Kept (%)", ([, totals]) => (100 * totals.seconds) / totals.recorded_seconds, 1]], datasets),
    make("h3", "Splits"), table([["Split", ([name]) => name], ...commonColumns], Object.entries(summary.splits))),
    section("Seconds left out, by cause", losses())),
  player.element,
  make("div.columns",
    section("Subjects", table([["Subject", (subject) => subject.id], ["Split", (subject) => subject.split],
      ["Seconds", (subject) => subject.seconds, 1], ["Error (mm)", (subject) => subject.marker_rmse_mm, 1]], summary.subjects)),
    section("Range of each angle, in degrees", bars(Object.entries(summary.angle_ranges_deg ?? {}).map(([name, [from, value]]) => ({
      name, bars: [{ from, value, label: `${fixed(from, 0)} to ${fixed(value, 0)}` }],
    }))))),
  section("Rejected stretches and files", table([["File", (line) => line.file], ["From (s)", (line) => line.from, 2],
    ["To (s)", (line) => line.to, 2], ["Reason", (line) => line.reason]], (summary.rejections ?? []).map(parseRejection))),
  messages("Warnings", summary.warnings),
);
if (player) player.choose(0);
