// Small plots with a cursor at the driver angle, and the motion law with points to drag.
import { COLOURS, bounds, drag, fill, svg } from "./dom.js";

const MARGIN = { left: 44, right: 10, top: 22, bottom: 32 };

function frame(node, { title, axis, lines, least_range: least }, span) {
  const { width, height } = node.getBoundingClientRect();
  let [left, low, right, high] = bounds(lines.flatMap((line) => line.points));
  if (span) [left, right] = span;
  const middle = (low + high) / 2;
  const half = 0.56 * Math.max(high - low, least);
  const digits = Math.max(0, Math.ceil(1 - Math.log10(half)));
  const [across, up] = [width - MARGIN.left - MARGIN.right, height - MARGIN.top - MARGIN.bottom];
  const x = (value) => MARGIN.left + (across * (value - left)) / (right - left);
  const y = (value) => MARGIN.top + (up * (middle + half - value)) / (2 * half);
  const label = (text, at, level, anchor, more = {}) =>
    svg("text", { x: at, y: level, "text-anchor": anchor, ...more }, text);
  const names = lines.map((line, k) => {
    const name = svg("tspan", { dx: k ? 6 : 0 }, line.name);
    name.style.fill = COLOURS[k];
    return name;
  });
  fill(
    node,
    label(title, 8, 14, "start", { class: "title" }),
    [-0.9, 0, 0.9]
      .map((share) => middle + share * half)
      .map((value) => [
        svg("line", { class: "frame", x1: x(left), x2: x(right), y1: y(value), y2: y(value) }),
        label(value.toFixed(digits).replace(/^-(?=[0.]+$)/, ""), MARGIN.left - 4, y(value) + 3, "end"),
      ]),
    label(left.toFixed(0), x(left), height - 19, "start"),
    label(right.toFixed(0), x(right), height - 19, "end"),
    label(axis, x((left + right) / 2), height - 19, "middle"),
    lines.length > 1 && label(names, width / 2, height - 5, "middle"),
    svg(
      "svg",
      { width: x(right), height },
      lines.map((line, k) =>
        svg("path", {
          stroke: COLOURS[k],
          "stroke-width": 1.4,
          d: `M${line.points.map(([a, b]) => `${x(a).toFixed(1)} ${y(b).toFixed(1)}`).join("L")}`,
        }),
      ),
    ),
  );
  const read = (event) => {
    const box = node.getBoundingClientRect();
    return [
      left + ((event.clientX - box.left - MARGIN.left) / across) * (right - left),
      middle + half - ((event.clientY - box.top - MARGIN.top) / up) * 2 * half,
    ];
  };
  return { x, y, read, right, bottom: MARGIN.top + up };
}

// Returns what moves the cursors. `dragged` is told the law's rows, and whether the pointer has let go.
export function showPlots(holder, { plots, law, film }, seek, dragged) {
  const lead = ([phi, angle]) => [phi, angle - law.slope * phi];
  const lawPlot = law && {
    title: "Law, ° ahead: drag it",
    axis: "driver, °",
    least_range: 12,
    lines: [{ points: law.line.map(lead) }],
  };
  const every = [lawPlot, ...plots].filter(Boolean);
  const nodes = every.map((plot) => svg("svg", { role: "img", "aria-label": plot.title }));
  fill(holder, nodes);
  if (!holder.offsetWidth) return () => {};
  const cursors = every.map((plot, k) => {
    const axes = frame(nodes[k], plot, film && plot !== lawPlot && [0, film.phi.at(-1)]);
    if (!film) return () => {};
    const cursor = nodes[k].appendChild(svg("line", { class: "cursor", y1: MARGIN.top, y2: axes.bottom }));
    const follow = (event) => seek(axes.read(event)[0]);
    nodes[k].onpointerdown = (event) => {
      follow(event);
      drag(event, follow);
    };
    if (plot === lawPlot)
      nodes[k].append(...law.rows.slice(1, -1).map((row, index) => lawHandle(axes, law, index + 1, dragged)));
    return (phi) =>
      cursor.setAttribute("transform", `translate(${axes.x(phi > axes.right + 0.01 ? phi % axes.right : phi)})`);
  });
  return (phi) => cursors.forEach((move) => move(phi));
}

function lawHandle(axes, law, index, dragged) {
  const rows = structuredClone(law.rows);
  const [phi, angle] = rows[index];
  const handle = svg("circle", { class: "handle", r: 4.5, cx: axes.x(phi), cy: axes.y(angle - law.slope * phi) });
  handle.onpointerdown = (event) =>
    drag(
      event,
      (move) => {
        const lead = axes.read(move)[1];
        rows[index][1] = Number((lead + law.slope * phi).toFixed(3));
        handle.setAttribute("cy", axes.y(lead));
        dragged(rows, false);
      },
      () => rows[index][1] !== angle && dragged(rows, true),
    );
  return handle;
}
