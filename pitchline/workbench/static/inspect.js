// The step Inspect: a measurement against the design.
import { ask, work } from "./api.js";
import { bounds, byId, fill, hint, html, rows, svg } from "./dom.js";
import { blame, field, folded } from "./forms.js";
import { checkList, downloads } from "./results.js";
import { complain, fileName, keep, now, onDrop, onText, request, state } from "./store.js";
import { Viewport } from "./viewport.js";

const MAIN = [
  { key: "tolerance", unit: "mm", default: "the standard's", help: "The whole width of the profile zone." },
  { key: "probe_radius", unit: "mm", default: "0, or the file's", help: "If the points are ball centres." },
  {
    key: "align",
    default: "best-fit",
    choices: ["minimum-zone", "rotation", "none"],
    help: "Rotation turns the part about its bore.",
  },
];
const MORE = [
  { key: "uncertainty", unit: "mm", default: "0", help: "Within it of a limit, the part is undecided." },
  { key: "units", default: "mm", choices: ["mm", "in"], help: "Of a file that states none." },
  { key: "feature", help: "The point sets to take, or all." },
  { key: "plane", default: "found", choices: ["xy", "yz", "zx"], help: "Of the points." },
  { key: "columns", default: "found", help: "Those of the measured x, y and z, counted from 1." },
];
const view = new Viewport(byId("map"));
const slider = byId("magnifying").querySelector("input");
const wanted = () => JSON.stringify([request(), state.inspect]);
let result = null;

function drawMap() {
  const { feet, normals, deviations, zone, teeth, outline } = result;
  const times = Number((10 ** slider.valueAsNumber).toPrecision(2));
  const needles = (outside) =>
    feet
      .map(([x, y], k) => {
        const length = times * deviations[k];
        const isOutside = deviations[k] < zone[0] || deviations[k] > zone[1];
        return isOutside === outside ? `M${x} ${-y}l${length * normals[k][0]} ${-length * normals[k][1]}` : "";
      })
      .join("");
  byId("magnifying").querySelector("output").textContent = `${times} times`;
  fill(
    byId("map"),
    svg("path", { class: "material", d: outline }),
    zone.length > 0 &&
      svg("path", { class: "zone", d: outline.split("Z")[0] + "Z", "stroke-width": times * (zone[1] - zone[0]) }),
    svg("path", { class: "inside", d: needles(false) }),
    svg("path", { class: "outside", d: needles(true) }),
    teeth?.places.map(([x, y], k) =>
      svg("circle", {
        class: "tooth",
        cx: x,
        cy: -y,
        r: teeth.pitch / 2,
        onpointerenter: () => showTooth(k),
        onpointerleave: () => {
          byId("tooth").hidden = true;
        },
      }),
    ),
  );
}

function showTooth(k) {
  const figure = (name, value) => {
    if (value == null) return "not measured";
    return name === "width" ? `${value.toFixed(4)} mm` : `${(1000 * value).toFixed(1)} µm`;
  };
  byId("tooth").hidden = false;
  fill(
    byId("tooth"),
    html("b", {}, `${result.teeth.word} ${k + 1}`),
    rows(
      Object.entries(result.teeth.each).map(([name, values]) => [name.replaceAll("_", " "), figure(name, values[k])]),
    ),
  );
}

function showResult() {
  const current = Boolean(result) && state.results.inspected === wanted();
  const verdict = byId("verdict");
  Object.assign(verdict, { hidden: !current, className: result?.verdict ?? "", textContent: result?.headline ?? "" });
  byId("magnifying").hidden = !result;
  byId("map").classList.toggle("stale", !current);
  fill(
    byId("inspect-downloads"),
    current
      ? downloads(result)
      : state.inspect.upload && html("button", { class: "primary", onclick: () => inspect() }, "Inspect"),
  );
  fill(
    byId("inspect-checks"),
    current && [
      checkList(result, ({ place }) => place && view.look(place, [15, 15])),
      Object.entries(result.tables).map(([title, table]) => [html("h2", {}, title), rows(table)]),
    ],
  );
  let idle = "Drop a file of measured points on the left.";
  if (state.inspect.upload) idle = result ? "This map is of earlier settings." : "";
  hint(
    byId("inspect-hint"),
    current ? "Outwards is extra material, and green is the zone. Point at a tooth for its figures." : idle,
    !current,
  );
}

const fit = () => result && view.fit(bounds([...result.feet, ...(result.teeth?.places ?? [])]), 1.25);

function take(found) {
  const same = found?.outline === result?.outline;
  result = found;
  if (found) {
    slider.value = Math.log10(found.magnification);
    drawMap();
    if (!same) fit();
  } else {
    fill(byId("map"));
  }
  showResult();
}

async function inspect(values = {}) {
  Object.assign(state.inspect, values);
  keep();
  showResult();
  if (!state.inspect.upload) return;
  const asked = wanted();
  const answer = await work("inspect", "Inspecting", { ...request(), ...state.inspect });
  if (asked !== wanted()) return;
  const [changed] = Object.keys(values);
  complain(blame(byId("inspect-options"), answer, changed && [changed]) ? "" : answer.error);
  if (answer.error) return;
  Object.assign(state.results, { inspect: answer.result.id, inspected: asked });
  keep();
  take(answer.result);
}

function showOptions() {
  const parts = now.scene?.parts ?? [];
  const { upload } = state.inspect;
  if (now.scene && state.inspect.part && !parts.includes(state.inspect.part)) delete state.inspect.part;
  const which =
    parts.length > 1
      ? [{ key: "part", default: parts[0], choices: parts.slice(1), help: "The one that was measured." }]
      : [];
  const fields = (entries) =>
    entries.map(({ key, ...entry }) =>
      field({ ...entry, path: [key], label: key.replace("_", " "), value: state.inspect[key] }, (value) =>
        inspect({ [key]: value }),
      ),
    );
  fill(byId("inspect-options"), fields([...which, ...MAIN]), folded("inspect", `${MORE.length} more`, fields(MORE)));
  byId("points-drop").querySelector("span").textContent = upload
    ? fileName(upload)
    : `Drop a measurement here, up to ${now.largest / 1e6} MB`;
}

function measured(values) {
  inspect(values);
  showOptions();
}

export async function startInspecting() {
  showOptions();
  take(state.results.inspect ? ((await ask("GET", `result/${state.results.inspect}`)).result ?? null) : null);
}

onDrop(byId("points-drop"), (upload) => measured({ upload }));
byId("simulate").onclick = async () => {
  const answer = await work("simulate", "Simulating", { ...request(), part: state.inspect.part });
  complain(answer.error);
  if (answer.result)
    measured({ upload: answer.result.upload, probe_radius: "", units: "", feature: "", plane: "", columns: "" });
};
byId("fit-map").onclick = fit;
slider.oninput = drawMap;
document.addEventListener("opened", startInspecting);
document.addEventListener("designed", showOptions);
onText(showResult);
