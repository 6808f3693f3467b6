// Shows only the link fields that the document's type, and the links that it has, leave open.
"use strict";
{
  const boxes = [...document.querySelectorAll("select[data-forward]")];
  let asked;

  const refresh = async () => {
    const data = new FormData(boxes[0].form);
    const names = boxes[0].dataset.forward.split(" ");
    const query = String(new URLSearchParams(names.map((name) => [`con_${name}`, data.getAll(name).join(",")])));
    if (query === asked) return;
    asked = query;
    const answer = await fetch(`${location.pathname.replace(/documento\/.*/, "documento/vinculos/")}?${query}`)
      .then((response) => response.json())
      .catch(() => null);
    if (query !== asked) return;
    for (const box of boxes) {
      const row = box.closest(".form-row");
      row.hidden = Boolean(answer) && !answer.fields.includes(box.name) && !row.classList.contains("errors");
    }
  };

  if (boxes.length) {
    boxes[0].form.addEventListener("input", refresh);
    refresh();
  }
}
