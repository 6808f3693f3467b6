// «Back» draws the form anew, and the browser fills in what was typed.
// With its old mark, the server knows it for the form that was sent.
"use strict";
{
  const mark = document.querySelector("#content-main form [name=_once]");
  const isBack = performance.getEntriesByType("navigation")[0]?.type === "back_forward";
  if (isBack && history.state?.mark) mark.value = history.state.mark;
  else history.replaceState({ mark: mark.value }, "");
}
