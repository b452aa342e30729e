// A play button and a scrubber. `draw` is told the frame, and returns what to say of it.
export class Player {
  constructor(holder, draw) {
    [this.button, this.slider, this.output] = holder.children;
    Object.assign(this, { holder, draw, request: null });
    this.button.onclick = () => (this.request === null ? this.play() : this.pause());
    this.slider.oninput = () => this.seek(this.frame);
  }

  get frame() {
    return this.slider.valueAsNumber;
  }

  load(frames, seconds) {
    Object.assign(this, { frames, seconds });
    this.holder.hidden = !frames;
    this.slider.max = Math.max(frames - 1, 0);
    if (!frames) this.pause();
    this.show(this.frame);
  }

  show(frame) {
    this.slider.value = frame;
    this.output.textContent = this.draw(this.frame) ?? "";
  }

  seek(frame) {
    this.pause();
    this.show(frame);
  }

  play() {
    const began = performance.now();
    const from = this.frame;
    const step = () => {
      if (!this.holder.offsetParent) return this.pause();
      this.show(Math.round(from + ((performance.now() - began) / 1000 / this.seconds) * this.frames) % this.frames);
      this.request = requestAnimationFrame(step);
    };
    this.button.textContent = "Pause";
    step();
  }

  pause() {
    cancelAnimationFrame(this.request);
    this.request = null;
    this.button.textContent = "Play";
  }
}
