// The frame of the page: steps, the gallery, opening and saving, undo.
import { ask } from "./api.js";
import { showRefusal } from "./design.js";
import { byId, fill, html, press } from "./dom.js";
import { startInspecting } from "./inspect.js";
import { startMaking } from "./make.js";
import { complain, keep, now, onText, open, restore, resume, settled, state, travel } from "./store.js";

function showTab(tab) {
  state.tab = tab;
  keep();
  for (const button of document.querySelectorAll("[data-tab]")) {
    press(button, button.dataset.tab === tab);
    byId(button.dataset.tab).hidden = button.dataset.tab !== tab;
  }
  showRefusal();
}

function showFile() {
  byId("job-name").value = state.job;
  Object.assign(byId("save"), {
    disabled: state.saved === state.text,
    textContent: state.saved === state.text ? "Saved" : "Save",
  });
  byId("undo").disabled = !state.past.length;
  byId("redo").disabled = !state.future.length;
  document.title = `${state.job} · pitchline`;
}

function showStart({ folder, samples, jobs }) {
  const begin = async (...job) => {
    await open(...job);
    showTab("design");
  };
  const openJob = async (name) => {
    const answer = await ask("GET", `job?name=${encodeURIComponent(name)}`);
    if (answer.error) complain(answer.error);
    else begin(name, answer.text, answer.known);
  };
  byId("folder").textContent = folder;
  byId("own").hidden = !jobs.length;
  fill(
    byId("jobs"),
    jobs.map((name) => html("button", { onclick: () => openJob(name) }, name)),
  );
  fill(
    byId("gallery"),
    samples.map(({ name, about, text }) =>
      html(
        "button",
        { onclick: () => begin(`${name}.toml`, text) },
        html("img", { src: `gallery/${name}.svg`, alt: "" }),
        html("b", {}, name),
        html("span", { class: "aside" }, about),
      ),
    ),
  );
}

async function save() {
  await settled();
  const job = { name: state.job, text: state.text, known: state.known };
  let answer = await ask("PUT", "job", job);
  if (answer.saved === false && confirm(`${job.name} exists, and is not what was opened here. Replace it?`))
    answer = await ask("PUT", "job", { ...job, replace: true });
  complain(answer.error);
  if (!answer.saved) return;
  Object.assign(state, { saved: job.text, known: answer.known });
  keep();
  showFile();
  showStart(await ask("GET", "start"));
}

for (const button of document.querySelectorAll("[data-tab]")) button.onclick = () => showTab(button.dataset.tab);
byId("save").onclick = save;
byId("undo").onclick = () => travel("past", "future");
byId("redo").onclick = () => travel("future", "past");
byId("problem").onclick = () => complain("");
byId("job-name").oninput = (event) => {
  Object.assign(state, { job: event.target.value, saved: null });
  keep();
  showFile();
};
addEventListener("keydown", (event) => {
  const key = (event.ctrlKey || event.metaKey) && event.key.toLowerCase();
  const typing = event.target.matches("textarea, input:not([type])");
  if (key !== "s" && (key !== "z" || typing)) return;
  event.preventDefault();
  if (key === "s") event.target.blur();
  (key === "s" ? save : byId(event.shiftKey ? "redo" : "undo").onclick)();
});
// A file that misses its drop zone must not replace the page.
for (const type of ["dragover", "drop"])
  addEventListener(type, (event) => event.target.type === "file" || event.preventDefault());
onText(showFile);

const start = await ask("GET", "start");
complain(start.error);
if (!start.error) {
  now.largest = start.largest;
  restore(start.folder);
  for (const step of [state.make, state.inspect]) if (!step.upload?.startsWith(start.scratch)) delete step.upload;
  showStart(start);
  showTab(state.tab);
  await (state.text ? resume() : open(`${start.samples[0].name}.toml`, start.samples[0].text));
  await Promise.all([startMaking(), startInspecting()]);
}
