// Without this script, a segment's link loads the page again at that second.
(() => {
  let current = document.querySelector(".recording[data-asked] :is(audio, video)");
  current?.scrollIntoView({ block: "nearest" });

  for (const recording of document.querySelectorAll(".recording[data-file]")) {
    const player = recording.querySelector("audio, video");
    const links = [...recording.querySelectorAll("a[data-start]")];
    current ??= player;
    for (const link of links) {
      link.addEventListener("click", (event) => {
        event.preventDefault();
        player.currentTime = Number(link.dataset.start);
        player.play().catch(() => {});
      });
    }
    for (const name of ["play", "seeking"]) player.addEventListener(name, () => (current = player));
    player.addEventListener("timeupdate", () => {
      const playing = links.findLast((link) => Number(link.dataset.start) <= player.currentTime + 0.01);
      for (const link of links) link.parentElement.ariaCurrent = link === playing ? "true" : null;
    });
  }

  const clock = (seconds) => {
    const tenths = Math.floor(seconds * 10);
    return `${Math.floor(tenths / 600)}:${((tenths % 600) / 10).toFixed(1).padStart(4, "0")}`.replace(/\.0$/, "");
  };

  for (const input of current ? document.querySelectorAll("#id_inicio, #id_fin") : []) {
    const button = Object.assign(document.createElement("button"), { type: "button", className: "button take-time" });
    button.textContent = document.getElementById("player-texts").dataset.take;
    button.addEventListener("click", () => {
      input.value = clock(current.currentTime);
      input.dispatchEvent(new Event("input", { bubbles: true }));
      // Among several files, the time means nothing without its own.
      const file = document.getElementById("id_fichero");
      if (file && document.querySelectorAll(".recording[data-file]").length > 1) {
        file.value = current.closest(".recording").dataset.file;
      }
    });
    input.after(button);
  }
})();
