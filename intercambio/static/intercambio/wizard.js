// Brings the wizard's page up to date after each change, without moving the focus or closing what is open.
// Without this, its buttons do the same by loading the page again.
const form = document.getElementById("wizard");
// One request at a time, since each tries the import, and they would wait for each other.
let isRunning = false;
let isWanted = false;
// An answer knows nothing of what has been typed since it was asked for.
let isCurrent = true;

async function refresh() {
  isWanted = true;
  isCurrent = false;
  if (isRunning) return;
  isRunning = true;
  form.setAttribute("aria-busy", "true");
  while (isWanted) {
    isWanted = false;
    isCurrent = true;
    // If it fails, the preview stays dimmed, and its button shows what went wrong.
    await update().catch(() => {});
  }
  isRunning = false;
  form.removeAttribute("aria-busy");
}

async function update() {
  const body = new URLSearchParams([...new FormData(form), ["boton", "ver"]]);
  const response = await fetch(location.href, { method: "POST", body });
  const fresh = new DOMParser().parseFromString(await response.text(), "text/html").getElementById("wizard");
  if (!isCurrent) return;
  // The import has been started from another window, or the session has ended.
  if (response.redirected) location.assign(response.url);
  else if (fresh) morph(form, fresh);
}

function morph(old, fresh) {
  if (old.nodeType !== Node.ELEMENT_NODE) return void (old.nodeValue = fresh.nodeValue);
  const { value, checked } = fresh;
  for (const name of new Set([...old.getAttributeNames(), ...fresh.getAttributeNames()])) {
    if (!fresh.hasAttribute(name)) name === "open" || old.removeAttribute(name);
    else if (old.getAttribute(name) !== fresh.getAttribute(name)) old.setAttribute(name, fresh.getAttribute(name));
  }
  const chosen = old.matches("select") && [...fresh.options].map((option) => option.selected);
  let next = old.firstChild;
  for (const child of [...fresh.childNodes]) {
    const fits = (node) => node.nodeName === child.nodeName && node.id === child.id;
    const twin = child.id ? [...old.children].find(fits) : next && fits(next) && next;
    if (!twin) {
      old.insertBefore(child, next);
      continue;
    }
    // What stands before it is gone, unless the order has changed.
    if (next && (next === twin || next.compareDocumentPosition(twin) & Node.DOCUMENT_POSITION_FOLLOWING)) {
      while (next !== twin) next = removed(next);
      next = twin.nextSibling;
    } else old.insertBefore(twin, next);
    morph(twin, child);
  }
  while (next) next = removed(next);
  if (chosen) chosen.forEach((is, at) => old.options[at].selected === is || (old.options[at].selected = is));
  // A space that has just been typed is not taken away.
  else if (old.matches("input, textarea") && old.value.trim() !== value.trim()) old.value = value;
  if (old.type === "checkbox") old.checked = checked;
}

function removed(node) {
  const next = node.nextSibling;
  node.remove();
  return next;
}

form?.addEventListener("input", () => {
  isCurrent = false;
  form.classList.add("outdated");
});
form?.addEventListener("change", refresh);
// A box gives its change only when it is left, and the preview should not wait for that.
let pause;
form?.addEventListener("keyup", (event) => {
  clearTimeout(pause);
  if (event.target.matches("#answers input")) pause = setTimeout(() => isCurrent || refresh(), 900);
});
form?.addEventListener("submit", (event) => {
  clearTimeout(pause);
  if (event.submitter?.value !== "mapeo") isCurrent = isWanted = false;
});
