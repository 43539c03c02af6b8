// The page of `track --view`. It asks report/view.c for the last frame before each drawing.
"use strict";

const scene = new Scene();
const facts = make("div");
const busiest = make("div");
const keys = make("div.row", make("span", data.muscles.length === 0 && [key("right", SIDES.r), key("left", SIDES.l)],
  key("marker", SCENE_KEYS.measured),
  data.layout.forces > 0 && key("force, 1 m a body weight", SCENE_KEYS.force),
  data.muscles.length > 0 && [0, 0.25, 1].map((effort) => key(`activation ${effort}`, effortColour(effort)))));
let height = null;

function describe({ status: [time, state, error, valid], counts }, ended) {
  const { frames, ...faults } = Object.fromEntries(data.counts.map((name, index) => [name, counts[index]]));
  facts.replaceChildren(header(`Tracking ${data.name}`, {
    Time: `${fixed(time, 2)} s`,
    Frames: String(frames),
    Subject: ended ? "the stream has ended" : ["not found", "hidden", "followed"][state],
    "Marker error": `${fixed(error === null ? NaN : 1000 * error)} mm`,
    Loads: data.layout.forces > 0 && (valid ? "valid" : "not valid"),
    ...Object.fromEntries(Object.entries(faults).map(([name, count]) => [name.replace("_", " "), count > 0 && String(count)])),
  }));
}

function draw({ points, paths, efforts }) {
  const muscles = paths.map((path, index) => ({ path, effort: efforts[index] ?? 0, name: data.muscles[index] }));
  const top = [...muscles].sort((a, b) => b.effort - a.effort).slice(0, 24);
  height = (height ?? points[0][1]) * 0.98 + points[0][1] * 0.02;
  scene.show(data.layout, points.map((point) => point.map((value) => value ?? NaN)), height, muscles);
  busiest.replaceChildren(top.length === 0 ? note("Muscles need force plates, and a model that has them.")
    : bars(top.map(({ name, effort }) => ({ name, bars: [{ value: effort, colour: effortColour(effort) }] })), 2, 1));
}

async function follow() {
  for (let last = null; ; await new Promise(requestAnimationFrame)) {
    const frame = await fetch("frame").then((answer) => answer.json()).catch(() => null);
    if (!frame) return last && describe(last, true);
    describe((last = frame), false);
    if (frame.points) draw(frame);
  }
}

show(facts, make("section.player.live", make("div", scene.canvas, keys), make("div", make("h2", "Most active muscles"), busiest)));
follow();
