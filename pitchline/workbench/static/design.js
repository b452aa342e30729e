// The step Design: the form, the drawing, its plots and its checks.
import { newest, work } from "./api.js";
import { byId, fill, hint, html, press, rows } from "./dom.js";
import { Drawing } from "./drawing.js";
import { blame, showSections } from "./forms.js";
import { Player } from "./player.js";
import { showPlots } from "./plots.js";
import { checkList } from "./results.js";
import { Solid } from "./solid.js";
import { change, complain, draft, keep, now, onText, request, state, travel, write } from "./store.js";

const SECONDS_PER_TURN = 7;
let moveCursors = () => {};
let dragging = false;
let refusal = null;
let dropped = false;
let takenBack = "";

const solid = new Solid(byId("solid"));
const drawing = new Drawing(byId("drawing"), (handle, at, done) => {
  const value = at.map((coordinate) => Number((coordinate / handle.scale).toFixed(handle.scale > 10 ? 4 : 2)));
  dragged([{ path: handle.path, value: handle.along_x ? value[0] : value }], done);
});
const player = new Player(byId("design-player"), (frame) => {
  const { film, wheels } = drawing.scene;
  drawing.turn(frame);
  solid.draw(wheels, film?.angles.map((angles) => angles[frame]) ?? []);
  if (film) moveCursors(film.phi[frame]);
  return film && `driver at ${film.phi[frame].toFixed(1)}°`;
});

const sketch = newest(async (changes) => {
  const answer = await work("sketch", "Sketching", { ...request(), changes });
  if (!dragging) return;
  if (answer.result) drawing.sketch(answer.result.wheels);
  complain(answer.error);
});

function dragged(changes, done) {
  [dragging, dropped] = [!done, done];
  if (player.frame) player.seek(0);
  (done ? change : sketch)(changes);
}

function drawPlots() {
  const { law } = drawing.scene;
  moveCursors = showPlots(
    byId("plots"),
    drawing.scene,
    (phi) => player.seek(drawing.frameAt(phi)),
    (points, done) =>
      dragged(
        [
          { path: [...law.path, "motion"], value: { points } },
          { path: [...law.path, "speed"] },
          { path: [...law.path, "ratio"] },
        ],
        done,
      ),
  );
  player.show(player.frame);
}

function locate(finding) {
  player.seek(finding.angle != null && drawing.scene.film ? drawing.frameAt(finding.angle) : 0);
  const place = drawing.placeOf(finding);
  if (place) drawing.closeUp(place);
}

function handlesHint({ handles, film }) {
  if (handles.some(({ slide }) => slide))
    return "Drag the blue points; one slides along its dashed line to fit the belt. ";
  if (handles.length) return "Drag the blue points. ";
  return film ? "" : "Choose the curve “points” to shape it by hand. ";
}

function show(scene) {
  const fresh = !now.scene;
  const { film } = scene;
  now.scene = scene;
  drawing.show(scene);
  if (fresh) player.slider.value = 0;
  if (fresh) showSolid(false);
  player.load(film?.phi.length ?? 0, film && Math.max(film.phi.at(-1) / 360, 0.5) * SECONDS_PER_TURN);
  if (fresh) drawing.fit();
  drawPlots();
  fill(
    byId("design-checks"),
    checkList(scene, locate),
    scene.facts.length > 0 && html("h2", {}, "Figures"),
    rows(scene.facts),
  );
  byId("three-d").disabled = !scene.parts.length;
  if (!scene.parts.length) showSolid(false);
  const handles = handlesHint(scene);
  hint(
    byId("design-hint"),
    scene.wheels.length ? `${handles}Scroll to zoom.` : "This job has nothing to draw.",
    !scene.wheels.length,
  );
  document.dispatchEvent(new Event("designed"));
}

// While the text is refused, the last good design stays, and the message stands by its field.
export function showRefusal() {
  const message = refusal?.error ?? "";
  const holder = byId(state.tab === "make" ? "operations" : "design-form");
  const placed = blame(holder, refusal ?? {}, state.changed) && holder.offsetParent;
  const quoted = refusal?.line ? ` That line reads: ${state.text.split("\n")[refusal.line - 1] ?? ""}` : "";
  complain(placed || state.tab === "start" ? "" : message + quoted);
}

const design = newest(async () => {
  const asked = request();
  const answer = await work("design", "Designing", asked);
  if (asked.text !== state.text) return;
  const wasDropped = dropped;
  dropped = false;
  if (answer.error && wasDropped) {
    // its handle could not be drawn, and so never be pulled back
    takenBack = `That move was taken back. ${answer.error}`;
    return travel("past");
  }
  refusal = answer.error ? answer : null;
  const good = refusal && !now.scene && state.lastGood ? await work("design", "Designing", state.lastGood) : answer;
  if (good.result) show(good.result);
  else if (!now.scene) show({ wheels: [], parts: [], handles: [], plots: [], checks: [], notes: [], facts: [] });
  if (!now.scene.wheels.length) now.scene = null;
  state.lastGood = refusal ? state.lastGood : asked;
  keep();
  if (refusal) {
    const headline = html(
      "div",
      { class: "overall" },
      answer.cancelled ? "Stopped: this is the last finished design" : "Refused: this is the last good design",
    );
    byId("design-checks").querySelector(".overall")?.remove();
    byId("design-checks").prepend(headline);
    drawing.show(drawing.scene);
    drawPlots();
  }
  const findings = drawing.scene.checks.filter((check) => check.status !== "pass");
  drawing.mark(refusal ? [{ ...refusal, status: "fail" }] : findings);
  showRefusal();
  if (takenBack) complain(takenBack);
  takenBack = "";
});

function showSolid(shown) {
  byId("solid").hidden = !shown;
  byId("drawing").toggleAttribute("hidden", shown);
  press(byId("three-d"), shown);
  solid.draw();
}

function showText(shown) {
  byId("job-text").hidden = !shown;
  byId("design-form").hidden = shown;
  press(byId("show-text"), shown);
  press(byId("show-form"), !shown);
  showRefusal();
}

let typing;
byId("job-text").oninput = (event) => {
  clearTimeout(typing);
  draft({ text: event.target.value });
  typing = setTimeout(() => write(event.target.value), 400);
};
byId("show-form").onclick = () => showText(false);
byId("show-text").onclick = () => showText(true);
byId("three-d").onclick = () => showSolid(byId("solid").hidden);
byId("fit").onclick = () => {
  solid.zoom = 1;
  solid.draw();
  drawing.fit();
};
byId("one-tooth").onclick = () => {
  const {
    film,
    wheels: [first],
  } = drawing.scene;
  showSolid(false);
  if (first)
    drawing.closeUp(
      film?.contact
        ? [film.contact[player.frame], 0]
        : (first.teeth[0] ?? [first.reach, 0]).map((value, k) => value + first.centre[k]),
    );
};
new ResizeObserver(() => drawing.scene && requestAnimationFrame(drawPlots)).observe(byId("design"));
showText(false);

onText(() => {
  if (document.activeElement !== byId("job-text")) byId("job-text").value = state.text;
  showSections(byId("design-form"), now.form.design, false);
  if (!now.form.design.length) {
    fill(byId("design-form"), html("p", { class: "note" }, "The form returns once the job's text is valid TOML."));
    showText(true);
  }
  design();
});
