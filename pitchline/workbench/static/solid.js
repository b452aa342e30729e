// The parts in 3D. Each is a stack of flat slabs, so painting from the back to the front is enough.
import { bounds, cleared, drag } from "./dom.js";

const grouped = (items, key) =>
  items.reduce((map, item) => map.set(key(item), [...(map.get(key(item)) ?? []), item]), new Map());

export class Solid {
  constructor(canvas) {
    Object.assign(this, { canvas, yaw: -0.4, tilt: 1.0, zoom: 1, wheels: [], angles: [] });
    canvas.onpointerdown = (event) =>
      drag(event, (move) => {
        this.yaw += move.movementX / 160;
        this.tilt = Math.min(Math.max(this.tilt - move.movementY / 160, 0), Math.PI);
        this.draw();
      });
    canvas.addEventListener(
      "wheel",
      (event) => {
        event.preventDefault();
        this.zoom = Math.min(Math.max(this.zoom * Math.exp(-event.deltaY / 600), 0.3), 12);
        this.draw();
      },
      { passive: false },
    );
    new ResizeObserver(() => this.draw()).observe(canvas);
  }

  draw(wheels = this.wheels, angles = this.angles) {
    Object.assign(this, { wheels, angles });
    if (this.canvas.hidden || !wheels.length) return;
    const { pen, width, height } = cleared(this.canvas);
    const [cos, sin] = [Math.cos(this.tilt), Math.sin(this.tilt)];
    const [left, low, right, high] = bounds(
      wheels.flatMap(({ centre: [x, y], reach }) => [
        [x - reach, y - reach],
        [x + reach, y + reach],
      ]),
    );
    const scale = (0.82 * this.zoom * Math.min(width, 1.3 * height)) / Math.max(right - left, high - low);
    const turned = ([x, y], angle) => [
      x * Math.cos(angle) - y * Math.sin(angle),
      x * Math.sin(angle) + y * Math.cos(angle),
    ];
    const screen = ([x, y], z) => [width / 2 + scale * x, height / 2 - scale * (y * cos + z * sin)];
    const trace = (points) => {
      points.forEach((point, k) => pen[k ? "lineTo" : "moveTo"](...point));
      pen.closePath();
    };

    // Slabs of one height are painted together, as their teeth can stand in front of each other.
    const levels = grouped(
      wheels.flatMap((wheel, k) => {
        const axis = turned([wheel.centre[0] - (left + right) / 2, wheel.centre[1] - (low + high) / 2], this.yaw);
        const place = (point) =>
          turned(point, this.yaw + ((angles[k] ?? 0) * Math.PI) / 180).map((value, j) => value + axis[j]);
        return wheel.slabs.map(({ rings, z }) => ({ z, rings: rings.map((ring) => ring.map(place)) }));
      }),
      ({ z }) => String(z),
    );
    for (const slabs of [...levels.values()].sort((a, b) => (a[0].z[0] - b[0].z[0]) * cos)) {
      const [bottom, top] = slabs[0].z;
      const rings = slabs.flatMap((slab) => slab.rings);
      const walls = rings
        .flatMap((ring) => ring.map((point, k) => [point, ring[(k + 1) % ring.length]]))
        .filter(([a, b]) => b[0] > a[0]);
      for (const [a, b] of walls.sort((one, other) => other[0][1] + other[1][1] - one[0][1] - one[1][1])) {
        const light = Math.cos(Math.atan2(b[1] - a[1], b[0] - a[0]) + 0.6);
        pen.fillStyle = pen.strokeStyle = `hsl(212 18% ${50 + 22 * light}%)`;
        pen.beginPath();
        trace([screen(a, bottom), screen(b, bottom), screen(b, top), screen(a, top)]);
        pen.fill();
        pen.stroke();
      }
      pen.beginPath();
      rings.forEach((ring) => trace(ring.map((point) => screen(point, cos > 0 ? top : bottom))));
      Object.assign(pen, { fillStyle: "#d5dde6", strokeStyle: "#3b4856" });
      pen.fill("evenodd");
      pen.stroke();
    }
  }
}
