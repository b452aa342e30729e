// The step Make: operations, the toolpath, the program and the files.
import { ask, work } from "./api.js";
import { byId, fill, hint, html, press } from "./dom.js";
import { blame, field, showSections } from "./forms.js";
import { Player } from "./player.js";
import { address, checkList, downloads } from "./results.js";
import { change, complain, fileName, keep, now, onDrop, onText, request, settled, state } from "./store.js";
import { drawToolpath } from "./toolpath.js";

const JOB_FIELDS = [{ key: "formats", label: "CAD files", help: "From step, dxf, svg, stl, 3mf and pdf." }];
const DRAWING_FIELDS = [
  { key: "depth", label: "thickness", unit: "mm", help: "The thickness of the stock." },
  { key: "layer", label: "layers", default: "all", help: "The layers to cut, with commas between." },
  { key: "units", label: "units", default: "as it states", choices: ["mm", "in"], help: "The units of the drawing." },
  { key: "join", label: "join", unit: "mm", default: "0.1", help: "The widest gap or overshoot that is mended." },
  { key: "frame", label: "frame", default: "judged", choices: ["paper", "part"], help: "What a rectangle round it all is." },
  { key: "dividers", label: "dividers", default: "judged", choices: ["cut", "leave"], help: "Lines across an outline." },
  { key: "islands", label: "islands", default: "judged", choices: ["parts", "holes"], help: "Contours that lie in a hole." },
  { key: "open_lines", label: "open lines", default: "leave", choices: ["mark", "refuse"], help: "Lines that close nothing." },
  { key: "mark_layer", label: "mark layers", default: "none", help: "The layers to engrave, with commas between." },
  { key: "layout", label: "layout", default: "model space", help: "The paper space layout to read." },
];
const PLAYING_SECONDS = 20; // for a whole program, however long

let result = null; // the files and programs that were last made
let program = null; // the one of them that is shown

const player = new Player(byId("make-player"), (frame) => drawToolpath(byId("toolpath"), program, frame + 1));

// All that the files depend on, as text to compare.
function currentInput() {
  return JSON.stringify([request(), state.make]);
}

async function fileText(name) {
  const response = await fetch(address(result, name));
  return response.text();
}

async function showProgram(chosen) {
  program = chosen;
  const buttons = [...byId("program-choice").children];
  buttons.forEach((button, index) => press(button, result.programs[index] === chosen));
  const frames = (chosen?.trails ?? []).reduce((sum, trail) => sum + trail.points.length, 0);
  player.load(frames, PLAYING_SECONDS);
  player.seek(frames);
  byId("reading").hidden = !chosen;
  fill(
    byId("setup"),
    chosen?.setup.map((line) => html("li", {}, line)),
  );
  const texts = await Promise.all((chosen?.files ?? []).map(fileText));
  if (program === chosen) byId("program").value = texts.join("\n"); // another may have been chosen meanwhile
}

function hintText(isCurrent) {
  if (!result) return "Press “Make the files”.";
  if (!isCurrent) return "The job has changed. Make the files again.";
  if (program) return "Amber is stock, and white is cut away.";
  return "The files are ready. For G-code, add an operation on the left.";
}

// Files of an older text are never offered as if they were current.
function showResult() {
  const isCurrent = Boolean(result) && state.results.made === currentInput();
  fill(byId("make-downloads"), isCurrent ? downloads(result) : null);
  fill(byId("make-checks"), isCurrent ? checkList(result) : null);
  for (const id of ["toolpath", "reading"]) byId(id).classList.toggle("stale", !isCurrent);
  hint(byId("make-hint"), hintText(isCurrent), !(isCurrent && program));
}

function programButton(one) {
  const label = one.passed ? one.title : `${one.title} (failed)`;
  return html("button", { onclick: () => showProgram(one) }, label);
}

function takeResult(newResult) {
  result = newResult;
  fill(byId("program-choice"), result?.programs.map(programButton));
  showProgram(result?.programs[0] ?? null);
  showResult();
}

async function makeFiles() {
  await settled();
  const input = currentInput();
  const task = state.make.upload ? "cut" : "make";
  const formats = state.make.formats.split(/[ ,]+/).filter(Boolean);
  hint(byId("make-hint"), "Making the files…", true);
  const answer = await work(task, "Making", { ...request(), ...state.make, formats });
  const isBesideField = blame(byId("operations"), answer, null);
  complain(isBesideField ? "" : answer.error);
  if (answer.error) {
    hint(byId("make-hint"), "No files were made.", true);
    return;
  }
  Object.assign(state.results, { make: answer.result.id, made: input });
  keep();
  takeResult(answer.result);
}

function setOptions(values) {
  Object.assign(state.make, values);
  keep();
  showResult();
}

// With null, the job's own parts are cut.
function useDrawing(upload) {
  setOptions({ upload });
  showOptions();
}

function optionField(entry) {
  const filled = { ...entry, path: [entry.key], value: state.make[entry.key] };
  return field(filled, (value) => setOptions({ [entry.key]: value }));
}

function showOptions() {
  const { upload } = state.make;
  const dropLabel = byId("drawing-drop").querySelector("span");
  if (upload) {
    dropLabel.textContent = `Cutting ${fileName(upload)}`;
    const back = html("button", { class: "quiet", onclick: () => useDrawing(null) }, "Back to the job's own parts");
    fill(byId("make-options"), back, DRAWING_FIELDS.map(optionField));
  } else {
    dropLabel.textContent = "Drop a DXF here to cut it instead";
    fill(byId("make-options"), JOB_FIELDS.map(optionField));
  }
}

function addOperation(table) {
  const { operations } = now.form;
  const taken = new Set(operations.map((operation) => operation.name));
  let name = table.name;
  for (let number = 2; taken.has(name); number += 1) name = `${table.name}${number}`;
  change([{ path: ["operation", operations.length], value: { ...table, name } }]);
}

// Only once: a click would be lost if its button were replaced while it is pressed.
function showProcessButtons() {
  const holder = byId("add-operation");
  if (holder.children.length) return;
  const button = ({ label, table }) => html("button", { onclick: () => addOperation(table) }, `+ ${label}`);
  fill(holder, now.form.processes.map(button));
}

// Shows the step as it was left, with the files that were last made if the server still has them.
export async function startMaking() {
  showOptions();
  const answer = state.results.make ? await ask("GET", `result/${state.results.make}`) : {};
  takeResult(answer.result ?? null);
}

document.addEventListener("opened", startMaking);
byId("make-files").onclick = makeFiles;
onDrop(byId("drawing-drop"), useDrawing);
new ResizeObserver(() => player.show(player.frame)).observe(byId("toolpath"));
onText(() => {
  showSections(byId("operations"), now.form.operations, true);
  showProcessButtons();
  showResult();
});
