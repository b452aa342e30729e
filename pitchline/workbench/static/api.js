// Talking to the server. Every answer is an object, with an `error` if it was refused.
import { byId } from "./dom.js";

const PATIENCE = 400; // ms before work is shown as such
const running = [];

export async function ask(method, path, body) {
  const raw = body instanceof Blob;
  try {
    const headers = raw ? {} : { "Content-Type": "application/json" };
    const response = await fetch(`api/${path}`, { method, headers, body: raw ? body : JSON.stringify(body) });
    return response.ok ? await response.json() : { error: await response.text() };
  } catch {
    return { error: "The workbench does not answer. Start it again with: pitchline serve" };
  }
}

export async function work(task, label, request) {
  const entry = { task, label, began: performance.now() };
  running.push(entry);
  const watching = setInterval(async () => {
    entry.stage = (await ask("GET", `stage/${task}`)).stage;
    showBusy();
  }, PATIENCE);
  const answer = await ask("POST", `work/${task}`, request);
  clearInterval(watching);
  running.splice(running.indexOf(entry), 1);
  showBusy();
  return answer;
}

function showBusy() {
  const entry = running.findLast((one) => performance.now() - one.began >= PATIENCE);
  const busy = byId("busy");
  busy.hidden = !entry;
  if (!entry) return;
  busy.querySelector("span").textContent = entry.label + (entry.stage ? `: ${entry.stage}` : "…");
  busy.querySelector("button").onclick = () => ask("POST", `cancel/${entry.task}`);
}

// Runs `job` for the newest arguments only: those that came while it was busy are passed over.
export function newest(job) {
  let waiting = null;
  let busy = false;
  return async (...values) => {
    waiting = values;
    if (busy) return;
    busy = true;
    try {
      while (waiting) await job(...[waiting, (waiting = null)][0]);
    } finally {
      busy = false;
    }
  };
}
