// Plays and scrubs the frames of a film. `draw` is told the number of each.
function player(draw, framesPerMs) {
  const controls = document.querySelector(".controls");
  const [button, slider] = controls.children;
  const show = () => draw(slider.valueAsNumber);

  let request = null;
  function pause() {
    cancelAnimationFrame(request);
    request = null;
    button.textContent = "Play";
  }
  function play() {
    const began = performance.now();
    const from = slider.valueAsNumber;
    button.textContent = "Pause";
    (function step() {
      slider.value = Math.round(from + (performance.now() - began) * framesPerMs) % slider.max;
      show();
      request = requestAnimationFrame(step);
    })();
  }

  button.addEventListener("click", () => (request === null ? play() : pause()));
  slider.addEventListener("input", () => {
    pause();
    show();
  });
  controls.hidden = false;
  show();
}
