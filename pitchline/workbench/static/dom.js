// Building the page. Text only ever goes in as text.
export const byId = (id) => document.getElementById(id);

function filled(node, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (name.startsWith("on")) node.addEventListener(name.slice(2), value);
    else if (value !== false && value != null) node.setAttribute(name, value);
  }
  fill(node, ...children);
  return node;
}

export const fill = (node, ...children) =>
  node.replaceChildren(...children.flat(Infinity).filter((child) => child || child === 0));
export const html = (tag, attributes = {}, ...children) => filled(document.createElement(tag), attributes, children);
export const svg = (tag, attributes = {}, ...children) =>
  filled(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);
export const rows = (pairs) =>
  pairs.map(([label, value]) => html("div", { class: "row" }, html("span", {}, label), html("span", {}, value)));
export const press = (button, pressed) => button.setAttribute("aria-pressed", pressed);
export const COLOURS = ["#1f63a8", "#d9730d", "#2d7d4f", "#8347ad", "#0f8f99", "#a8641f", "#c2478f", "#5b6978"];

export function hint(node, text, alone = false) {
  node.textContent = text;
  node.classList.toggle("alone", alone);
}

// Follows the pointer from a press until it is let go.
export function drag(event, move, end = () => {}) {
  event.stopPropagation();
  const listening = new AbortController();
  const options = { signal: listening.signal };
  addEventListener("pointermove", move, options);
  for (const type of ["pointerup", "pointercancel"])
    addEventListener(
      type,
      () => {
        listening.abort();
        end();
      },
      options,
    );
}

// The context of a canvas that is sized to its box, in CSS pixels.
export function cleared(canvas) {
  const { width, height } = canvas.getBoundingClientRect();
  [canvas.width, canvas.height] = [width * devicePixelRatio, height * devicePixelRatio];
  const pen = canvas.getContext("2d");
  pen.scale(devicePixelRatio, devicePixelRatio);
  return { pen, width, height };
}

export function bounds(points) {
  const box = [Infinity, Infinity, -Infinity, -Infinity];
  for (const [x, y] of points)
    box.splice(0, 4, Math.min(box[0], x), Math.min(box[1], y), Math.max(box[2], x), Math.max(box[3], y));
  return box;
}
