// Asks what the form, as it stands, might say, and shows each answer beside its field. Only a click applies one.
"use strict";
{
  const settings = document.getElementById("suggestions").dataset;
  const form = document.getElementById("suggestions").closest("form");
  const PAUSE_MS = 350;
  const boxes = new Map();

  const make = (tag, properties, ...children) => {
    const element = Object.assign(document.createElement(tag), properties);
    element.append(...children);
    return element;
  };

  const plain = (value) => String(value?.id ?? value ?? "");

  const assign = (input, value) => {
    if (input.type === "checkbox") {
      input.checked = value;
    } else {
      if (value?.id && ![...input.options].some((option) => option.value === plain(value))) {
        input.append(new Option(value.text, value.id));
      }
      input.value = plain(value);
    }
    for (const type of ["input", "change"]) input.dispatchEvent(new Event(type, { bubbles: true }));
  };

  // The prefix of the inline row that a suggestion is about. A row is added if there is none.
  const rowFor = ({ field, key, values }) => {
    const count = Number(form.elements[`${field}-TOTAL_FORMS`].value);
    for (let row = 0; row < count; row++) {
      const input = (name) => form.elements[`${field}-${row}-${name}`];
      if (!input("DELETE")?.checked && key.every((name) => input(name)?.value === plain(values[name]))) {
        return `${field}-${row}-`;
      }
    }
    document.querySelector(`#${field}-group .add-row a`).click();
    return `${field}-${count}-`;
  };

  const apply = (suggestion, values) => {
    const prefix = suggestion.key.length ? rowFor(suggestion) : "";
    const inputs = Object.keys(values).map((name) => form.elements[prefix + name]);
    Object.values(values).forEach((value, index) => inputs[index] && assign(inputs[index], value));
    // The button is about to go.
    inputs.find((input) => input && input.type !== "hidden")?.focus();
  };

  const button = (label, about, action) =>
    make("button", { type: "button", className: "button", ariaLabel: `${label}: ${about}`, onclick: action }, label);

  const buttonsFor = (suggestion) => {
    const { field, text, values, record } = suggestion;
    if (record && window.opener && form.elements._popup) {
      const choose = () => opener.dismissAddRelatedObjectPopup(window, String(record.id), record.text);
      return [button(settings.choose, record.text, choose)];
    }
    if (!Object.keys(values).length) return [];
    const input = form.elements[field];
    if (input?.tagName !== "TEXTAREA" || !input.value.trim()) {
      return [button(settings.use, text, () => apply(suggestion, values))];
    }
    return [
      button(settings.append, text, () => apply(suggestion, { [field]: `${input.value.trimEnd()}\n${text}` })),
      button(settings.replace, text, () => apply(suggestion, values)),
    ];
  };

  const draw = (suggestion) => {
    const { record, text, reason, values } = suggestion;
    const link = record ? [make("a", { href: record.url, target: "_blank" }, record.text), " "] : [];
    return make(
      "div",
      { className: Object.keys(values).length ? "suggestion" : "suggestion doubt" },
      make("p", {}, make("span", { className: "proposed" }, ...link, text), make("small", {}, reason)),
      ...buttonsFor(suggestion),
    );
  };

  const boxFor = (field) => {
    const place = form.querySelector(`#${field}-group fieldset`) ?? form.elements[field]?.closest(".form-row");
    if (place && !boxes.has(field)) {
      boxes.set(field, place.appendChild(make("div", { className: "suggestions", ariaLive: "polite" })));
    }
    return boxes.get(field);
  };

  const show = (suggestions) => {
    for (const field of new Set([...boxes.keys(), ...suggestions.map((each) => each.field)])) {
      const box = boxFor(field);
      const own = suggestions.filter((each) => each.field === field);
      // Redrawn only if it differs, so that a button does not vanish under the keyboard's focus.
      const state = JSON.stringify([own, !form.elements[field]?.value.trim()]);
      if (box && box.state !== state) {
        box.state = state;
        box.replaceChildren(...own.map(draw));
      }
    }
    for (const section of form.querySelectorAll("details")) {
      section.querySelector("summary").dataset.badge = section.querySelector(".suggestion") ? settings.badge : "";
    }
  };

  let timer;
  let latest = 0;
  const refresh = async () => {
    const turn = ++latest;
    const body = new FormData(form);
    for (const name of ["_shown", "_once"]) body.delete(name);
    form.querySelectorAll("input[type=file]").forEach((input) => body.delete(input.name));
    // With no answer there are no new suggestions, and the form works all the same.
    const answer = await fetch(settings.url + location.search, { method: "POST", body })
      .then((response) => response.json())
      .catch(() => null);
    if (answer && turn === latest) show(answer.suggestions);
  };

  form.addEventListener("input", () => {
    clearTimeout(timer);
    timer = setTimeout(refresh, PAUSE_MS);
  });
  refresh();
}
