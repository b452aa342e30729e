// An SVG drawing in mm that pans and zooms. Points have y up; SVG has it down.
import { drag } from "./dom.js";

export class Viewport {
  constructor(node) {
    Object.assign(this, { node, centre: [0, 0], size: [100, 100] });
    node.addEventListener(
      "wheel",
      (event) => {
        event.preventDefault();
        const factor = Math.exp((Math.sign(event.deltaY) * Math.min(Math.abs(event.deltaY), 120)) / 500);
        const pivot = this.at(event);
        if (this.size[0] * factor < 0.05 || this.size[0] * factor > 1e5) return;
        this.look(
          this.centre.map((value, k) => pivot[k] + (value - pivot[k]) * factor),
          this.size.map((side) => side * factor),
        );
      },
      { passive: false },
    );
    node.addEventListener("pointerdown", (event) => {
      const held = this.at(event);
      drag(event, (move) =>
        this.look(
          this.at(move).map((value, k) => this.centre[k] + held[k] - value),
          this.size,
        ),
      );
    });
    new ResizeObserver(() => this.look(this.centre, this.size)).observe(node);
  }

  at(event) {
    const point = new DOMPoint(event.clientX, event.clientY).matrixTransform(this.node.getScreenCTM().inverse());
    return [point.x, -point.y];
  }

  get pixel() {
    const { width, height } = this.node.getBoundingClientRect();
    return Math.max(this.size[0] / (width || 600), this.size[1] / (height || 600));
  }

  look(centre, size) {
    Object.assign(this, { centre, size });
    this.node.setAttribute("viewBox", `${centre[0] - size[0] / 2} ${-centre[1] - size[1] / 2} ${size[0]} ${size[1]}`);
    for (const shape of this.node.querySelectorAll("[data-pixels]")) {
      shape.setAttribute(shape.tagName === "text" ? "font-size" : "r", shape.dataset.pixels * this.pixel);
    }
  }

  fit([left, low, right, high], margin = 1.14) {
    this.look([(left + right) / 2, (low + high) / 2], [margin * (right - left), margin * (high - low)]);
  }

  refresh() {
    this.look(this.centre, this.size);
  }
}
