(() => {
  const film = JSON.parse(document.getElementById("frames").textContent);
  const closeUp = document.getElementById("mesh");

  player((frame) => {
    document
      .querySelectorAll("[data-gear]")
      .forEach((shape) => shape.setAttribute("transform", `rotate(${-film.angles[shape.dataset.gear][frame]})`));
    closeUp?.setAttribute("transform", `translate(${-film.contact[frame]} 0)`);
    document.getElementById("readout").textContent =
      `Driver angle ${film.angles[0][frame].toFixed(1)}° · driven angle ${Math.abs(film.angles[1][frame]).toFixed(1)}° · ` +
      `ratio ${film.ratio[frame].toFixed(3)}`;
  }, 0.06);
})();
