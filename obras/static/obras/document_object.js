// Shows what only an object has while the document is one, or has any of it, and proposes its medium.
"use strict";
{
  const type = document.getElementById("id_tipo_documento");
  const medium = document.getElementById("id_tipo_soporte");

  const isInUse = (part) =>
    part.querySelector(".errorlist, .has_original") ||
    [...part.querySelectorAll("textarea")].some((box) => box.value) ||
    part.querySelector(".dynamic-notas_conservacion");

  const refresh = () => {
    for (const part of document.querySelectorAll(".of-object")) {
      part.hidden = type.value !== "objeto" && !isInUse(part);
    }
  };

  if (type) {
    type.addEventListener("change", () => {
      if (type.value === "objeto" && medium.value === "no_disponible") medium.value = "objeto";
      refresh();
    });
    refresh();
  }
}
