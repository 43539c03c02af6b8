// A skeleton with its markers and forces, in perspective. A few hundred strokes need no WebGL, which
// remote desktops and workstations without a graphics card often lack.
"use strict";

const SIDES = { r: COLOURS[1], l: COLOURS[0], "": "#66717f", head: "#66717f" };
const SCENE_KEYS = { measured: "#1d2530", model: "#cc79a7", other: "#f0c419", force: "#009e73" };

// From pale for a muscle at rest, through orange, to dark red at full activation.
function effortColour(effort) {
  const share = Math.sqrt(Math.max(0, Math.min(1, effort)));
  return `hsl(${50 - 55 * share} ${35 + 60 * share}% ${80 - 48 * share}%)`;
}

class Scene {
  constructor() {
    this.canvas = make("canvas", { role: "img", ariaLabel: "The skeleton in 3D" });
    this.context = this.canvas.getContext("2d");
    this.view = { turn: 0.75, tilt: 0.22, distance: 3.2 };
    this.pointer = null;
    this.canvas.onpointerdown = (event) => this.canvas.setPointerCapture(event.pointerId);
    this.canvas.onpointerleave = () => this.point(null);
    this.canvas.onpointermove = (event) => {
      if (event.buttons) {
        this.view.turn -= 0.01 * event.movementX;
        this.view.tilt = Math.max(-0.3, Math.min(1.5, this.view.tilt + 0.01 * event.movementY));
      }
      this.point([event.offsetX, event.offsetY]);
    };
    this.canvas.addEventListener("wheel", (event) => {
      event.preventDefault();
      this.view.distance = Math.max(1.2, Math.min(20, this.view.distance * (event.deltaY > 0 ? 1.1 : 0.9)));
      this.draw();
    }, { passive: false });
    new ResizeObserver(() => this.draw()).observe(this.canvas);
  }

  point(pointer) {
    this.pointer = pointer;
    this.draw();
  }

  // `layout` has the joints, bones, markers and forces of report/playback.c. The camera follows the
  // first point along the floor, at `height`. A muscle is {path, effort}.
  show(layout, points, height, muscles = []) {
    Object.assign(this, { layout, points, height, muscles });
    this.draw();
  }

  // To [x, y, pixels per metre, depth]; NaN behind the camera.
  projector(width, height) {
    const { turn, tilt, distance } = this.view;
    const [sinTurn, cosTurn, sinTilt, cosTilt] = [Math.sin(turn), Math.cos(turn), Math.sin(tilt), Math.cos(tilt)];
    const centre = [this.points[0][0], this.height, this.points[0][2]];
    return (point) => {
      const [x, y, z] = [point[0] - centre[0], point[1] - centre[1], point[2] - centre[2]];
      const toward = x * sinTurn + z * cosTurn;
      const depth = distance - (toward * cosTilt + y * sinTilt);
      const scale = depth > 0.2 ? (1.5 * height) / depth : NaN;
      return [width / 2 + scale * (x * cosTurn - z * sinTurn),
        height / 2 - scale * (y * cosTilt - toward * sinTilt), scale, depth];
    };
  }

  line(from, to, colour, width) {
    const { context } = this;
    Object.assign(context, { strokeStyle: colour, lineWidth: width });
    context.beginPath();
    context.moveTo(from[0], from[1]);
    context.lineTo(to[0], to[1]);
    context.stroke();
  }

  dot([x, y], radius, colour) {
    const { context } = this;
    context.fillStyle = colour;
    context.beginPath();
    context.arc(x, y, radius, 0, 2 * Math.PI);
    context.fill();
  }

  // Half-metre squares that fade away from the subject, and the bones' shadows.
  drawFloor(project) {
    const [x, , z] = this.points[0];
    for (let i = Math.round(2 * x) - 4; i <= Math.round(2 * x) + 4; i++) {
      for (let k = Math.round(2 * z) - 4; k <= Math.round(2 * z) + 4; k++) {
        const corner = project([i / 2, 0, k / 2]);
        this.context.globalAlpha = Math.max(0, 1 - Math.hypot(i / 2 - x, k / 2 - z) / 2);
        this.line(corner, project([i / 2 + 0.5, 0, k / 2]), "#a7b2bf", 1);
        this.line(corner, project([i / 2, 0, k / 2 + 0.5]), "#a7b2bf", 1);
      }
    }
    this.context.globalAlpha = 1;
    const shadow = (index) => project([this.points[index][0], 0, this.points[index][2]]);
    for (const [from, to] of this.layout.bones) this.line(shadow(from), shadow(to), "#d5dce4", 5);
  }

  drawBones(at) {
    const depth = ([from, to]) => at[from][3] + at[to][3];
    for (const [from, to, side] of [...this.layout.bones].sort((a, b) => depth(b) - depth(a))) {
      const colour = SIDES[this.muscles.length > 0 ? "" : side];
      this.line(at[from], at[to], colour, 0.03 * at[to][2]);
      this.dot(at[to], (side === "head" ? 0.085 : 0.02) * at[to][2], colour);
    }
  }

  drawMuscles(project) {
    for (const { path, effort } of [...this.muscles].sort((a, b) => a.effort - b.effort)) {
      const at = path.map(project);
      at.slice(1).forEach((to, index) => this.line(at[index], to, effortColour(effort), (0.005 + 0.012 * effort) * to[2]));
    }
  }

  drawMarkers(at) {
    const { joints, markers, others } = this.layout;
    let [nearest, least] = [null, 12];
    const mark = (name, point, radius, colour) => {
      this.dot(point, radius * point[2], colour);
      const distance = this.pointer ? Math.hypot(point[0] - this.pointer[0], point[1] - this.pointer[1]) : NaN;
      if (distance < least) [nearest, least] = [[name, point[0] + 10, point[1] - 8], distance];
    };
    others.forEach((name, index) => mark(name, at[joints + 2 * markers.length + index], 0.012, SCENE_KEYS.other));
    markers.forEach((name, index) => {
      const [measured, model] = [at[joints + 2 * index], at[joints + 2 * index + 1]];
      this.line(measured, model, SCENE_KEYS.model, 1);
      this.dot(model, 0.014 * model[2], SCENE_KEYS.model);
      mark(name, measured, 0.009, SCENE_KEYS.measured);
    });
    if (!nearest) return;
    Object.assign(this.context, { font: "13px sans-serif", fillStyle: "#1d2530", strokeStyle: "#fff", lineWidth: 4 });
    this.context.strokeText(...nearest);
    this.context.fillText(...nearest);
  }

  drawForces(at) {
    for (let i = at.length - 2 * this.layout.forces; i < at.length; i += 2) {
      const [base, tip] = [at[i], at[i + 1]];
      const angle = Math.atan2(base[1] - tip[1], base[0] - tip[0]);
      this.line(base, tip, SCENE_KEYS.force, 3);
      for (const barb of [angle - 0.4, angle + 0.4]) {
        this.line(tip, [tip[0] + 11 * Math.cos(barb), tip[1] + 11 * Math.sin(barb)], SCENE_KEYS.force, 3);
      }
    }
  }

  draw() {
    const { canvas, context } = this;
    if (!this.points) return;
    const [width, height] = [canvas.clientWidth, canvas.clientHeight];
    const pixels = [width, height].map((length) => Math.round(length * devicePixelRatio));
    if (canvas.width !== pixels[0] || canvas.height !== pixels[1]) [canvas.width, canvas.height] = pixels;
    context.setTransform(devicePixelRatio, 0, 0, devicePixelRatio, 0, 0);
    context.clearRect(0, 0, width, height);
    context.lineCap = "round";
    const project = this.projector(width, height);
    const at = this.points.map(project);
    this.drawFloor(project);
    this.drawBones(at);
    this.drawMuscles(project);
    this.drawMarkers(at);
    this.drawForces(at);
  }
}
