// The page of `simulate`.
"use strict";

const { summary } = data;
const [first, last] = [data.trials[0].start, data.trials[0].start + data.trials[0].times.at(-1)];
const buffers = [{ start_s: first, end_s: summary.range.start_s }, { start_s: summary.range.end_s, end_s: last }];
const player = new Player(data.trials, () => buffers.filter((span) => span.end_s - span.start_s > 1e-3));
const ranked = (values) => bars(Object.entries(values).sort((a, b) => b[1] - a[1]).map(([name, value]) => ({ name, bars: [{ value }] })));

show(
  header(summary.converged ? "Tracking simulation" : "NOT CONVERGED: the last iterate of a simulation", {
    Motion: summary.motion.split("/").at(-1),
    Preset: summary.preset.split("/").at(-1),
    Iterations: String(summary.iterations),
    Cause: summary.failure,
    Muscles: String(summary.muscles),
    "Largest residual": summary.converged && `${fixed(summary.largest_residual_n, 2)} N`,
    Floor: `${fixed(summary.floor_m, 3)} m`,
    Belt: summary.belt_m_per_s > 0 && `${fixed(summary.belt_m_per_s, 2)} m/s`,
    Warnings: summary.warnings.length > 0 && `${summary.warnings.length}, below`,
  }),
  player.element,
  make("div.columns",
    section("Distance from the tracked motion", note("RMS in degrees, without the shaded buffers."), ranked(summary.tracking_rms.degrees),
      note("In mm."), ranked(summary.tracking_rms.mm)),
    section("Reserves", note("The peak moment that the muscles did not give, in N·m."), ranked(summary.peak_reserves))),
  messages("Warnings", summary.warnings),
);
player.choose(0);
