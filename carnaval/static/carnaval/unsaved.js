// A record's page has many links. Following one must not lose what was typed.
"use strict";
{
  const form = document.querySelector("#content-main form");
  let isDirty = Boolean(form.querySelector(".errornote"));
  form.addEventListener("input", () => (isDirty = true));
  form.addEventListener("submit", () => (isDirty = false));
  if (!document.body.classList.contains("popup")) {
    window.addEventListener("beforeunload", (event) => isDirty && event.preventDefault());
  }
}
