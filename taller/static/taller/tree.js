// Opens the branches of the tree, and moves its units. Every control is a button, so the keyboard reaches all of it.
"use strict";
{
  const tree = document.getElementById("tree");
  const top = tree.querySelector(":scope > ul");
  const status = tree.querySelector("[role=status]");
  let picked = null;

  const listOf = (item) => (item ? item.querySelector(":scope > ul") : top);
  const parentOf = (item) => item.parentElement.closest("#tree li");
  const unitsIn = (list) => [...list.querySelectorAll(":scope > [data-id]")];
  const moreOf = (list) => list.querySelector(":scope > .more");
  const focus = (item) => item?.querySelector(".name a").focus();

  const say = (text, isError = false) => {
    status.textContent = text;
    status.className = isError ? "errornote" : "";
  };

  const ask = async (url, options) => {
    const response = await fetch(url, options);
    // A redirect leads to the login page.
    if (!response.ok || response.redirected) throw new Error(response.status);
    return response;
  };

  // Appends the next units of a branch, and returns the first of them.
  const load = async (item) => {
    const list = listOf(item);
    const start = unitsIn(list).length;
    const query = new URLSearchParams({ padre: item?.dataset.id ?? "", desde: start });
    const html = await (await ask(`${tree.dataset.branch}?${query}`)).text();
    moreOf(list)?.remove();
    list.insertAdjacentHTML("beforeend", html);
    list.dataset.loaded = "true";
    return unitsIn(list)[start];
  };

  const open = async (item, isOpen = true) => {
    if (isOpen && !listOf(item).dataset.loaded) await load(item);
    listOf(item).hidden = !isOpen;
    item.querySelector("[data-do=toggle]").ariaExpanded = String(isOpen);
  };

  const pick = (item) => {
    picked?.classList.remove("picked");
    picked = item;
    item?.classList.add("picked");
    tree.classList.toggle("moving", Boolean(item));
  };

  const recount = (item, change) => {
    const count = item?.querySelector(".count");
    if (count) count.textContent = Number(count.textContent) + change;
  };

  const move = async (item, parent, { before, after } = {}) => {
    const body = new URLSearchParams({ csrfmiddlewaretoken: tree.dataset.token });
    const ends = { documento: item, padre: parent, antes_de: before, despues_de: after };
    for (const [name, unit] of Object.entries(ends)) body.set(name, unit?.dataset.id ?? "");
    const send = async () => (await ask(tree.dataset.move, { method: "POST", body })).json();
    let answer = await send();
    // The move would publish something, and has not been made.
    while (answer.confirm) {
      if (!confirm(answer.error)) return false;
      for (const [name, value] of Object.entries(answer.confirm)) body.set(name, value);
      answer = await send();
    }
    say(answer.error ?? answer.done, Boolean(answer.error));
    if (answer.error) return false;
    recount(parentOf(item), -1);
    recount(parent, 1);
    const list = listOf(parent);
    if (before) before.before(item);
    else if (after) after.after(item);
    else if (list.dataset.loaded && !moreOf(list)) list.append(item);
    // It is now at the end of a branch that has yet to be read that far.
    else item.remove();
    return true;
  };

  const drop = async (parent, beside) => {
    const item = picked;
    if (await move(item, parent, beside)) {
      pick(null);
      if (parent) await open(parent);
      focus(tree.querySelector(`[data-id="${item.dataset.id}"]`) ?? parent);
    }
  };

  const actions = {
    toggle: (item) => open(item, listOf(item).hidden),
    more: async (item) => focus(await load(parentOf(item))),
    up: async (item, button) => {
      if (item.previousElementSibling) await move(item, parentOf(item), { before: item.previousElementSibling });
      button.focus();
    },
    down: async (item, button) => {
      if (item.nextElementSibling?.matches(".more")) await load(parentOf(item));
      if (item.nextElementSibling) await move(item, parentOf(item), { after: item.nextElementSibling });
      button.focus();
    },
    pick: (item) => {
      pick(item);
      say(`${tree.dataset.picked} «${item.querySelector(".name a").textContent}».`);
      focus(item);
    },
    before: (item) => drop(parentOf(item), { before: item }),
    inside: (item) => drop(item),
    top: () => drop(null),
    cancel: () => {
      focus(picked);
      pick(null);
      say("");
    },
  };

  // One at a time, so that each starts from what the one before left.
  let queue = Promise.resolve();
  const run = (task) => (queue = queue.then(task).catch(() => say(tree.dataset.failed, true)));

  tree.addEventListener("click", (event) => {
    const button = event.target.closest("[data-do]");
    if (button) run(() => button.checkVisibility() && actions[button.dataset.do](button.closest("li"), button));
  });
  tree.addEventListener("keydown", (event) => event.key === "Escape" && picked && actions.cancel());

  run(async () => {
    let item = null;
    for (const id of tree.dataset.path.split(",").filter(Boolean)) {
      if (item) await open(item);
      const find = () => unitsIn(listOf(item)).find((unit) => unit.dataset.id === id);
      while (!find() && moreOf(listOf(item))) await load(item);
      if (!find()) break;
      item = find();
    }
    if (item && listOf(item)) await open(item);
    focus(item);
  });
}
