"use strict";
document.getElementById("tick-all")?.addEventListener("change", ({ target }) => {
  for (const box of target.form.querySelectorAll("td [type=checkbox]")) box.checked = target.checked;
});
