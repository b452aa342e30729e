// The job's text with its history, and the page's settings. All of it outlasts a reload.
import { ask } from "./api.js";
import { byId } from "./dom.js";

const MOST_UNDONE = 60;
const listeners = [];
let storageKey;
let queue = Promise.resolve();

export const state = {
  tab: "start",
  job: "",
  text: "",
  saved: null,
  known: "",
  past: [],
  future: [],
  lastGood: null,
  changed: null,
  draft: null,
  make: { formats: "step, dxf", depth: "5" },
  inspect: { tolerance: "0.05" },
  results: {},
};
// What follows from the text: its form, the newest good design, and the limit on uploads.
export const now = { form: { design: [], operations: [] }, scene: null, largest: 0 };

export const onText = (listener) => listeners.push(listener);
export const request = () => ({ job: state.job, text: state.text });

export function restore(folder) {
  storageKey = `pitchline:${folder}`;
  try {
    Object.assign(state, JSON.parse(localStorage.getItem(storageKey)));
  } catch {
    /* the page works without storage */
  }
}

export function keep() {
  for (const kept of [state, { ...state, past: [], future: [] }]) {
    try {
      return localStorage.setItem(storageKey, JSON.stringify(kept));
    } catch {
      /* too large with its history */
    }
  }
}

export function complain(message) {
  byId("problem").hidden = !message;
  byId("problem").textContent = message ? message[0].toUpperCase() + message.slice(1) : "";
}

// Each waits for the one before, so that quick changes never overwrite each other.
function next(step) {
  return (queue = queue.then(async () => {
    const { text, changes = [], changed = null, record = true } = step();
    const { draft } = state;
    const answer = await ask("POST", "edit", { text, changes });
    if (answer.error) return complain(answer.error);
    if (record && answer.text !== state.text && state.text) {
      state.past = [...state.past.slice(-MOST_UNDONE), { job: state.job, text: state.text }];
      state.future = [];
    }
    now.form = answer.form;
    if (state.draft === draft) state.draft = null;
    if (answer.text !== state.text) Object.assign(state, { text: answer.text, changed });
    keep();
    listeners.forEach((listener) => listener());
  }));
}

export function change(changes) {
  const step = { changes, changed: changes[0].path };
  draft(step);
  return next(() => ({ text: state.text, ...step }));
}

export const write = (text) => next(() => ({ text }));

// What is typed but not yet sent, so that a reload can send it.
export function draft(unsent) {
  state.draft = unsent;
  keep();
}

export const resume = () => next(() => ({ text: state.text, ...state.draft }));
export const settled = () => queue;

export async function open(job, text, known = "") {
  now.scene = null;
  await next(() => {
    if (state.text) state.past.push({ job: state.job, text: state.text });
    Object.assign(state, { job, known, saved: known ? text : null, future: [], lastGood: null });
    Object.assign(state, { results: {}, draft: null });
    for (const step of [state.make, state.inspect]) delete step.upload;
    document.dispatchEvent(new Event("opened"));
    return { text, record: false };
  });
}

// Without a `to`, the text that is left is forgotten.
export function travel(from, to) {
  return next(() => {
    const entry = state[from].pop();
    if (entry && to) state[to].push({ job: state.job, text: state.text });
    state.job = entry?.job ?? state.job;
    return { text: entry?.text ?? state.text, record: false };
  });
}

export function onDrop(zone, take) {
  const input = zone.querySelector("input");
  input.addEventListener("change", async () => {
    const [file] = input.files;
    if (!file) return;
    const limit = { error: `${file.name} is over the limit of ${now.largest / 1e6} MB.` };
    const answer =
      file.size > now.largest ? limit : await ask("PUT", `upload?name=${encodeURIComponent(file.name)}`, file);
    input.value = "";
    complain(answer.error);
    if (!answer.error) take(answer.upload);
  });
}

export const fileName = (path) => path.split("/").pop();
