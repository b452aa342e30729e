// The stock, as far as the tools have cut it.
import { COLOURS, bounds, cleared } from "./dom.js";

// Draws the first `count` points of the program's trails, and returns the label of the tool at work.
export function drawToolpath(canvas, program, count) {
  const { pen, width, height } = cleared(canvas);
  if (!program || !width) return "";
  program.box ??= bounds([...program.stock.flat(), ...program.trails.flatMap((trail) => trail.points)]);
  const [left, low, right, high] = program.box;
  const scale = 0.88 * Math.min(width / (right - left), height / (high - low));
  pen.translate(width / 2 - (scale * (left + right)) / 2, height / 2 + (scale * (low + high)) / 2);
  pen.scale(scale, scale);
  Object.assign(pen, { lineCap: "round", lineJoin: "round", fillStyle: "#f0c987" });
  const path = (points, lifts = new Set([0])) =>
    points.reduce((made, [x, y], k) => (made[lifts.has(k) ? "moveTo" : "lineTo"](x, -y), made), new Path2D());
  const stroke = (shape, strokeStyle, lineWidth) => Object.assign(pen, { strokeStyle, lineWidth }).stroke(shape);
  program.stock.forEach((edge) => pen.fill(path(edge)));
  pen.fillStyle = "#d5dde6";
  pen.fill(new Path2D(program.part), "evenodd");

  const done = [];
  for (const trail of program.trails) {
    if (count > 0)
      done.push({
        trail,
        end: trail.points[Math.min(count, trail.points.length) - 1],
        shape: path(trail.points.slice(0, count), new Set(trail.lifts)),
      });
    count -= trail.points.length;
  }
  done.forEach(({ trail, shape }) => stroke(shape, "#fff", 2 * trail.radius));
  done.forEach(({ shape }, k) => stroke(shape, COLOURS[k % COLOURS.length], 0.8 / scale));
  program.stock.forEach((edge) => stroke(path(edge), "#c9973f", 1 / scale));
  stroke(new Path2D(program.part), "#1d2733", 0.8 / scale);
  if (!done.length) return "";
  const {
    trail,
    end: [x, y],
  } = done.at(-1);
  const tool = new Path2D();
  tool.arc(x, -y, Math.max(trail.radius, 3 / scale), 0, 2 * Math.PI);
  stroke(tool, "#c2372b", 2 / scale);
  return trail.label;
}
