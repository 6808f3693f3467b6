// Django's autocomplete, plus a second line that tells namesakes apart, and names that a screen reader can say.
"use strict";
if (window.django?.jQuery?.fn.djangoAdminSelect2) {
  const $ = django.jQuery;

  const drawResult = (item) =>
    item.hint ? $("<span>").text(item.label).add($("<small class=hint>").text(item.hint)) : item.text;

  // The other fields that narrow what this one offers.
  const forwarded = (element) => {
    const names = element.dataset.forward?.split(" ") ?? [];
    const data = new FormData(element.form);
    return Object.fromEntries(names.map((name) => [`con_${name}`, data.getAll(name).join(",")]));
  };

  const label = (element) => {
    const text = element.getAttribute("aria-label") ?? element.labels[0]?.textContent.replace(/:$/, "");
    const { $selection, $results, dropdown, selection } = $(element).data("select2");
    const name = $("<span hidden>").attr("id", `${element.id}-name`).text(text).insertAfter($selection);
    const value = $selection.find(".select2-selection__rendered").removeAttr("role aria-readonly").attr("id");
    $selection.attr("aria-labelledby", [name.attr("id"), value].filter(Boolean).join(" "));
    $selection.attr("aria-controls", $results.attr("id"));
    $results.attr("aria-label", text);
    (dropdown.$search ?? selection.$search).attr("aria-label", text);
    $(element).on("select2:open", () => dropdown.$search?.[0].focus());
    // A form that listens for changes does not hear jQuery's own events.
    $(element).on("change", () => element.dispatchEvent(new Event("input", { bubbles: true })));
  };

  $.fn.djangoAdminSelect2 = function () {
    return this.each((_, element) => {
      const { appLabel, modelName, fieldName } = element.dataset;
      const source = { app_label: appLabel, model_name: modelName, field_name: fieldName };
      // Each item has its own cross, and one for all of them breaks the list for a screen reader.
      if (element.multiple) element.dataset.allowClear = "false";
      $(element).select2({
        ajax: { data: ({ term, page }) => ({ term, page, ...source, ...forwarded(element) }) },
        templateResult: drawResult,
        templateSelection: (item) => item.label ?? item.text,
      });
      label(element);
    });
  };
}
