// Offers names under a search box. Without it, the box is an ordinary form.
for (const input of document.querySelectorAll("input[data-complete]")) {
  const list = Object.assign(document.createElement("div"), { id: `${input.id}-names`, hidden: true });
  list.setAttribute("role", "listbox");
  list.setAttribute("aria-label", input.getAttribute("aria-label"));
  input.form.append(list);
  input.autocomplete = "off";
  input.setAttribute("role", "combobox");
  input.setAttribute("aria-autocomplete", "list");
  input.setAttribute("aria-controls", list.id);
  let names = [], chosen = -1, timer, asking;

  const choose = (index) => {
    chosen = index;
    [...list.children].forEach((option, at) => option.setAttribute("aria-selected", at === index));
    if (index < 0) input.removeAttribute("aria-activedescendant");
    else input.setAttribute("aria-activedescendant", list.children[index].id);
  };

  const offer = (offered) => {
    names = offered;
    list.replaceChildren(...names.map((name, at) => {
      const option = Object.assign(document.createElement("div"), { id: `${list.id}-${at}`, textContent: name.etiqueta });
      option.setAttribute("role", "option");
      option.append(Object.assign(document.createElement("small"), { textContent: name.contexto }));
      option.addEventListener("click", () => location.assign(name.url));
      return option;
    }));
    list.hidden = !names.length;
    input.setAttribute("aria-expanded", !list.hidden);
    choose(-1);
  };

  const stopAsking = () => {
    clearTimeout(timer);
    asking?.abort();
  };

  const ask = () => {
    asking = new AbortController();
    fetch(`${input.dataset.complete}?${new URLSearchParams({ q: input.value })}`, { signal: asking.signal })
      .then((response) => response.json())
      .then((answer) => offer(answer.results))
      // The search itself still works.
      .catch(() => {});
  };

  const close = () => {
    stopAsking();
    offer([]);
  };

  input.addEventListener("input", () => {
    stopAsking();
    choose(-1);
    timer = setTimeout(ask, 150);
  });
  input.addEventListener("blur", close);
  // Or the box would lose the focus, and the list close, before the click.
  list.addEventListener("mousedown", (event) => event.preventDefault());
  input.addEventListener("keydown", (event) => {
    const step = { ArrowDown: 1, ArrowUp: -1 }[event.key];
    if (!names.length) return;
    if (step) choose(((chosen + 1 + step + names.length + 1) % (names.length + 1)) - 1);
    else if (event.key === "Enter" && chosen >= 0) location.assign(names[chosen].url);
    else if (event.key === "Escape") close();
    else return;
    event.preventDefault();
  });
  offer([]);
}
