// The step Make: operations, the toolpath, the program and the files.
import { ask, work } from "./api.js";
import { byId, fill, hint, html, press } from "./dom.js";
import { blame, field, showSections } from "./forms.js";
import { Player } from "./player.js";
import { address, checkList, downloads } from "./results.js";
import { change, complain, fileName, keep, now, onDrop, onText, request, settled, state } from "./store.js";
import { drawToolpath } from "./toolpath.js";

const NEW = {
  Mill: { name: "mill", machine: "linuxcnc", material: "aluminium", tools: "auto" },
  "Wire EDM": { name: "wire", machine: "iso-wire", wire: 0.25, gap: 0.02 },
  Laser: { name: "laser", machine: "grbl-laser", kerf: 0.2 },
};
const OPTIONS = {
  job: [{ key: "formats", label: "CAD files", help: "From step, dxf, svg, stl, 3mf and pdf." }],
  drawing: [
    { key: "depth", label: "thickness", unit: "mm", help: "Of the stock." },
    { key: "layer", label: "layers", default: "all", help: "Those to cut, with commas between." },
    { key: "units", label: "units", default: "as it states", choices: ["mm", "in"], help: "Of the drawing." },
  ],
};
let result = null, program = null;

const player = new Player(byId("make-player"), (frame) => drawToolpath(byId("toolpath"), program, frame + 1));
const wanted = () => JSON.stringify([request(), state.make]);

async function choose(chosen) {
  program = chosen;
  [...byId("program-choice").children].forEach((button, k) => press(button, result.programs[k] === chosen));
  const frames = chosen?.trails.reduce((sum, trail) => sum + trail.points.length, 0) ?? 0;
  player.load(frames, 20);
  player.seek(frames);
  byId("reading").hidden = !chosen;
  fill(byId("setup"), chosen?.setup.map((line) => html("li", {}, line)));
  const texts = await Promise.all((chosen?.files ?? []).map(async (name) => (await fetch(address(result, name))).text()));
  if (program === chosen) byId("program").value = texts.join("\n");
}

// Files of an older text are never offered as if they were current.
function showResult() {
  const current = result && state.results.made === wanted();
  fill(byId("make-downloads"), current && downloads(result));
  fill(byId("make-checks"), current && checkList(result));
  for (const id of ["toolpath", "reading"]) byId(id).classList.toggle("stale", !current);
  const idle = result ? "The job has changed. Make the files again." : "Press “Make the files”.";
  const ready = program ? "Amber is stock, and white is cut away." : "The files are ready. For G-code, add an operation on the left.";
  hint(byId("make-hint"), current ? ready : idle, !(current && program));
}

function take(made) {
  result = made;
  fill(byId("program-choice"), made?.programs.map((one) => html("button", { onclick: () => choose(one) }, one.title + (one.passed ? "" : " (failed)"))));
  choose(made?.programs[0] ?? null);
  showResult();
}

async function make() {
  await settled();
  const { upload, formats } = state.make, asked = wanted();
  hint(byId("make-hint"), "Making the files…", true);
  const answer = await work(upload ? "cut" : "make", "Making", { ...request(), ...state.make, formats: formats.split(/[ ,]+/).filter(Boolean) });
  complain(blame(byId("operations"), answer.error ?? "", null) ? "" : answer.error);
  if (answer.error) return hint(byId("make-hint"), "No files were made.", true);
  Object.assign(state.results, { make: answer.result.id, made: asked });
  keep();
  take(answer.result);
}

function set(values) {
  Object.assign(state.make, values);
  keep();
  showResult();
}

function showOptions() {
  const { upload } = state.make, back = () => { set({ upload: null }); showOptions(); };
  byId("drawing-drop").querySelector("span").textContent = upload ? `Cutting ${fileName(upload)}` : "Drop a DXF here to cut it instead";
  fill(byId("make-options"), upload && html("button", { class: "quiet", onclick: back }, "Back to the job's own parts"),
    OPTIONS[upload ? "drawing" : "job"].map((entry) => field({ ...entry, path: [entry.key], value: state.make[entry.key] }, (value) => set({ [entry.key]: value }))));
}

function add(table) {
  const { operations } = now.form, name = [table.name, ...operations.map((_, k) => `${table.name}${k + 2}`)].find((one) => operations.every((other) => other.name !== one));
  change([{ path: ["operation", operations.length], value: { ...table, name } }]);
}

export async function startMaking() {
  showOptions();
  take(state.results.make ? (await ask("GET", `result/${state.results.make}`)).result ?? null : null);
}

document.addEventListener("opened", startMaking);
byId("make-files").onclick = make;
fill(byId("add-operation"), Object.entries(NEW).map(([label, table]) => html("button", { onclick: () => add(table) }, `+ ${label}`)));
onDrop(byId("drawing-drop"), (upload) => { set({ upload }); showOptions(); });
new ResizeObserver(() => player.show(player.frame)).observe(byId("toolpath"));
onText(() => {
  showSections(byId("operations"), now.form.operations, true);
  showResult();
});
