// The design's drawing: wheels, the belt, marks of failed checks, and handles.
import { bounds, drag, fill, svg } from "./dom.js";
import { Viewport } from "./viewport.js";

const moved = ([x, y]) => `translate(${x} ${-y})`;

// The belt on one wheel, as points of the drawing.
function wrap(wheel, frame) {
  const count = wheel.points.length - 1;
  const cos = Math.cos(wheel.angle[frame]);
  const sin = Math.sin(wheel.angle[frame]);
  return Array.from({ length: 91 }, (_, step) => {
    const share = wheel.first[frame] + (wheel.run[frame] * step) / 90;
    const at = (share - Math.floor(share)) * count;
    const index = Math.min(Math.floor(at), count - 1);
    const [x, y] = [0, 1].map(
      (k) => wheel.points[index][k] + (at - index) * (wheel.points[index + 1][k] - wheel.points[index][k]),
    );
    return `${wheel.centre[0] + x * cos - y * sin} ${-(wheel.centre[1] + x * sin + y * cos)}`;
  });
}

function slideLine({ at: [x, y], slide }) {
  const [along, up] = slide.map((value) => (25 * value) / Math.hypot(...slide));
  return svg("path", { class: "hidden-edge", d: `M${x - along} ${up - y}l${2 * along} ${-2 * up}` });
}

const ring = (points) => `M${points.map(([x, y]) => `${x} ${-y}`).join("L")}Z`;

export class Drawing {
  // `dragged` is told a handle, where it is, and whether the pointer has let go.
  constructor(node, dragged) {
    Object.assign(this, { node, dragged, view: new Viewport(node), scene: null });
  }

  show(scene) {
    const belt = scene.film?.belt;
    this.scene = scene;
    this.turning = scene.wheels.map((wheel) =>
      svg(
        "g",
        {},
        svg("path", { class: "material", d: wheel.outline ?? wheel.pitch }),
        wheel.outline && svg("path", { class: "pitch", d: wheel.pitch }),
        wheel.slabs.slice(1).map(({ rings }) => svg("path", { class: "hidden-edge", d: ring(rings[0]) })),
      ),
    );
    this.belts = belt ? [svg("path"), svg("path", { class: "belt" })] : [];
    this.teeth =
      belt?.pitch &&
      svg("path", {
        class: "belt-teeth",
        "clip-path": "url(#inside-belt)",
        "stroke-width": belt.depth,
        "stroke-dasharray": `${belt.pitch / 4} ${0.75 * belt.pitch}`,
      });
    const wheels = scene.wheels.map((wheel, k) => ({ wheel, k })).sort((a, b) => b.wheel.reach - a.wheel.reach);
    this.body = svg(
      "g",
      {},
      wheels.map(({ wheel, k }) =>
        svg(
          "g",
          { transform: moved(wheel.centre) },
          this.turning[k],
          scene.film && svg("text", { y: 0.45 * wheel.reach, "text-anchor": "middle", "data-pixels": 13 }, wheel.name),
        ),
      ),
      belt && svg("clipPath", { id: "inside-belt" }, this.belts[0]),
      this.teeth,
      this.belts[1],
    );
    [this.sketched, this.loose] = [svg("g", { id: "sketch" }), svg("g")];
    fill(
      this.node,
      this.body,
      this.sketched,
      this.loose,
      scene.handles.filter(({ slide }) => slide).map(slideLine),
      scene.handles.map((handle) => this.handle(handle)),
    );
  }

  handle(handle) {
    const dot = svg(
      "circle",
      { class: "handle", transform: moved(handle.at), "data-pixels": 6 },
      svg("title", {}, handle.label),
    );
    dot.onpointerdown = (event) => {
      let at = null;
      drag(
        event,
        (move) => {
          at = this.view.at(move).map((value, k) => (k && handle.along_x ? 0 : value));
          dot.setAttribute("transform", moved(at));
          this.dragged(handle, at, false);
        },
        () => at && this.dragged(handle, at, true),
      );
    };
    return dot;
  }

  sketch(wheels) {
    this.body.classList.toggle("stale", wheels.length > 0);
    fill(
      this.sketched,
      wheels.map((wheel) => svg("path", { class: "sketch", transform: moved(wheel.centre), d: wheel.pitch })),
    );
  }

  // A place is on the wheel that the finding names, and turns with it.
  wheelOf({ part }) {
    const { wheels } = this.scene;
    return wheels.length === 1 ? 0 : wheels.findIndex((wheel) => wheel.name === part);
  }

  frameAt(phi) {
    const found = this.scene.film.phi.findIndex((value) => value >= phi);
    return found < 0 ? this.scene.film.phi.length - 1 : found;
  }

  placeOf(finding) {
    const { film, wheels } = this.scene;
    const wheel = wheels[this.wheelOf(finding)];
    if (finding.place) return finding.place.map((value, k) => value + (wheel?.centre[k] ?? 0));
    return film?.contact && finding.angle != null ? [film.contact[this.frameAt(finding.angle)], 0] : wheel?.centre;
  }

  mark(findings) {
    this.node.querySelectorAll(".mark").forEach((mark) => mark.remove());
    this.turning.forEach((shape) => shape.removeAttribute("class"));
    for (const finding of findings) {
      const owner = this.turning[this.wheelOf(finding)];
      const at = finding.place ?? (finding.angle != null && this.placeOf(finding));
      if (at)
        (finding.place && owner ? owner : this.loose).append(
          svg("circle", { class: `mark ${finding.status}`, transform: moved(at), "data-pixels": 15 }),
        );
      else if (finding.status === "fail" && finding.name)
        (owner ? [owner] : this.turning).forEach((shape) => shape.setAttribute("class", "failing"));
    }
    this.view.refresh();
  }

  turn(frame) {
    const { film } = this.scene;
    if (!film) return;
    this.turning.forEach((shape, k) => shape.setAttribute("transform", `rotate(${-film.angles[k][frame]})`));
    if (!film.belt) return;
    const path = `M${film.belt.wheels.flatMap((wheel) => wrap(wheel, frame)).join("L")}Z`;
    for (const shape of [...this.belts, this.teeth].filter(Boolean)) shape.setAttribute("d", path);
    if (this.teeth) this.teeth.setAttribute("stroke-dashoffset", film.belt.start[frame] + film.belt.pitch / 8);
  }

  fit() {
    const { wheels, film } = this.scene;
    if (!wheels.length) return;
    const corners = ({ centre: [x, y], reach, teeth }) =>
      film || !teeth.length
        ? [
            [x - reach, y - reach],
            [x + reach, y + reach],
          ]
        : teeth;
    this.view.fit(bounds(wheels.flatMap(corners)), film ? 1.1 : 1.3);
  }

  closeUp(place) {
    const [a, b] = this.scene.wheels[0].teeth;
    const size = b ? 4 * Math.hypot(a[0] - b[0], a[1] - b[1]) : 20;
    this.view.look(place, [size, 0.7 * size]);
  }
}
