// Fields with their unit, default and help, and the message of a bad value beside the one at fault.
import { fill, html } from "./dom.js";
import { change, draft, now, state } from "./store.js";

const unfolded = new Set();
const foldedAway = new Set(); // a field that is filled in stays where it was
document.addEventListener("opened", () => [unfolded, foldedAway].forEach((set) => set.clear()));
const idOf = (path) =>
  path
    .map((step) => (typeof step === "number" ? `[${step + 1}]` : `.${step}`))
    .join("")
    .slice(1);

export function field(entry, commit, typing = () => {}) {
  const id = idOf(entry.path);
  const { choices = [], suggestions = [], value = "" } = entry;
  const common = { id: `field-${id}`, "data-key": id, onchange: (event) => commit(event.target.value) };
  let control;
  if (entry.kind === "table") {
    control = html("button", { id: common.id, onclick: () => commit("") }, "Add");
  } else if (choices.length) {
    const options = [...new Set([...choices, value].filter(Boolean))].map((choice) => html("option", {}, choice));
    control = html("select", common, html("option", { value: "" }, entry.default ? `(${entry.default})` : ""), options);
    control.value = value;
  } else {
    control = html("input", {
      ...common,
      oninput: (event) => typing(event.target.value),
      value,
      placeholder: entry.default,
      spellcheck: "false",
      list: suggestions.length > 0 && `list-${id}`,
    });
    // A browser offers only the suggestions that match the text, so the text steps aside until one is picked.
    if (suggestions.length) {
      control.addEventListener("pointerdown", () =>
        Object.assign(control, { placeholder: control.value || control.placeholder, value: "" }),
      );
      control.addEventListener("blur", () => {
        control.value ||= value;
      });
    }
  }
  return html(
    "div",
    { class: value.length > 14 && !choices.length ? "field long" : "field" },
    html("label", { for: common.id }, entry.label),
    control,
    html("span", { class: "unit" }, entry.unit),
    suggestions.length > 0 &&
      html(
        "datalist",
        { id: `list-${id}` },
        suggestions.map((name) => html("option", { value: name })),
      ),
    html("span", { class: "help" }, entry.help),
    html("span", { class: "message" }),
  );
}

function jobField(entry) {
  const { path, kind } = entry;
  const start = (shape) =>
    shape === "points" && now.scene?.as_points ? { shape, points: now.scene.as_points } : (entry.starts[shape] ?? null);
  if (kind === "table") return field(entry, () => change([{ path, value: {} }]));
  if (kind === "shape") return field(entry, (shape) => change([{ path, value: start(shape) }]));
  const changes = (typed) => [{ path, typed, kind: path.at(-1) === "tools" ? "list" : kind }];
  return field(
    entry,
    (typed) => change(changes(typed)),
    (typed) => draft({ changes: changes(typed), changed: path }),
  );
}

export function folded(name, label, content) {
  const ontoggle = (event) => unfolded[event.target.open ? "add" : "delete"](name);
  return html("details", { open: unfolded.has(name), ontoggle }, html("summary", {}, label), content);
}

export function showSections(holder, sections, removable) {
  const active = document.activeElement;
  const focused = holder.contains(active) && active.id;
  const unsent =
    focused &&
    active.tagName === "INPUT" &&
    active.value !== active.defaultValue &&
    `field-${idOf(state.changed ?? [])}` !== focused &&
    active.value;
  fill(
    holder,
    sections.map(({ title, path, fields, nested }) => {
      const belongs = (entry) => entry.path.length === path.length + 1;
      fields.filter((entry) => !entry.main && belongs(entry)).forEach((entry) => foldedAway.add(idOf(entry.path)));
      const more = fields.filter(
        (entry) => !entry.main || (foldedAway.has(idOf(entry.path)) && unfolded.has(idOf(path))),
      );
      const remove =
        (removable || nested) &&
        html("button", { class: "quiet", onclick: () => change([{ path, value: null }]) }, "Remove");
      return html(
        "div",
        { class: "section" },
        html("h2", {}, title, remove),
        fields.filter((entry) => !more.includes(entry)).map(jobField),
        more.length > 0 && folded(idOf(path), `${more.length} more`, more.map(jobField)),
      );
    }),
  );
  const again = focused && document.getElementById(focused);
  if (!again) return;
  again.focus({ preventScroll: true });
  again.select?.();
  if (unsent) document.execCommand("insertText", false, unsent); // as typing, so that leaving the field still sends it
}

// Puts a refusal beside the first of its `keys` that is a field, or else the one that was last changed. False if there is none.
export function blame(holder, { error: message, keys = [] }, changed) {
  const controls = [...holder.querySelectorAll("[data-key]")];
  for (const control of controls) {
    control.removeAttribute("aria-invalid");
    control.parentNode.querySelector(".message").textContent = "";
  }
  const candidates = changed ? [...keys, idOf(changed)] : keys;
  const control = message && candidates.map((key) => controls.find((one) => one.dataset.key === key)).find(Boolean);
  if (!control) return false;
  control.setAttribute("aria-invalid", "true");
  control.parentNode.querySelector(".message").textContent = message;
  control.closest("details")?.setAttribute("open", "");
  control.parentNode.scrollIntoView({ block: "nearest" });
  return true;
}
