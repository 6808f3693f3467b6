// The arrows change the mode without leaving the box, where a scanner must be able to type at any moment.
const box = document.getElementById("codigo");
const modes = [...box.form.elements.modo];
box.addEventListener("keydown", (event) => {
  const step = { ArrowDown: 1, ArrowUp: -1 }[event.key];
  if (!step) return;
  event.preventDefault();
  modes.at((modes.findIndex((mode) => mode.checked) + step) % modes.length).checked = true;
});
for (const mode of modes) mode.labels[0].addEventListener("pointerup", () => setTimeout(() => box.focus()));
// A code that is scanned before the next page arrives replaces the last one, and is not joined to it.
box.form.addEventListener("submit", () => box.select());
