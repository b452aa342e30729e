(() => {
  const film = JSON.parse(document.getElementById("frames").textContent);
  const teeth = document.getElementById("belt-teeth");

  // The belt on one wheel, as points of the drawing, whose y axis points down.
  function wrap(wheel, frame) {
    const count = wheel.points.length - 1;
    const cos = Math.cos(wheel.angle[frame]);
    const sin = Math.sin(wheel.angle[frame]);
    return Array.from({ length: 91 }, (_, step) => {
      const share = wheel.first[frame] + (wheel.run[frame] * step) / 90;
      const at = (share - Math.floor(share)) * count;
      const index = Math.min(Math.floor(at), count - 1);
      const [x, y] = [0, 1].map(
        (k) => wheel.points[index][k] + (at - index) * (wheel.points[index + 1][k] - wheel.points[index][k]),
      );
      return `${wheel.centre[0] + x * cos - y * sin} ${-(wheel.centre[1] + x * sin + y * cos)}`;
    });
  }

  function show(frame) {
    document
      .querySelectorAll(".wheel")
      .forEach((shape, k) =>
        shape.setAttribute("transform", `rotate(${(-film.wheels[k].angle[frame] * 180) / Math.PI})`),
      );
    const path = `M${film.wheels.flatMap((wheel) => wrap(wheel, frame)).join("L")}Z`;
    document.querySelectorAll(".belt-path").forEach((shape) => shape.setAttribute("d", path));
    teeth?.setAttribute("stroke-dashoffset", film.start[frame] + Number(teeth.dataset.half));
    document.getElementById("readout").textContent =
      `Driver angle ${film.phi[frame].toFixed(0)}° · path ${film.length[frame].toFixed(4)} mm · ` +
      `ratios ${film.wheels
        .slice(1)
        .map((wheel) => wheel.ratio[frame].toFixed(3))
        .join(", ")}`;
  }

  player(show, 0.04);
})();
