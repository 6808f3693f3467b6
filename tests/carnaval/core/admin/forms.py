"""Submits an admin page as a browser would: every field, with what it shows, plus some changes."""

from django.forms import CheckboxInput


def shown_values(response):
    data = {"_shown": token} if (token := response.context.get("shown_values")) else {}
    forms = [response.context["adminform"].form]
    for inline in response.context["inline_admin_formsets"]:
        forms += [inline.formset.management_form, *inline.formset.forms]
    for field in (field for form in forms for field in form):
        value = field.value()
        if value is not None and (value or not isinstance(field.field.widget, CheckboxInput)):
            data[field.html_name] = value.replace("\n", "\r\n") if isinstance(value, str) else value
    return data


def submit(client, url, /, **changes):
    return client.post(url, {**shown_values(client.get(url)), **changes})


def new_row(prefix, position, **values):
    return {
        f"{prefix}-TOTAL_FORMS": position + 1,
        **{f"{prefix}-{position}-{name}": v for name, v in values.items()},
    }


def errors_of(response):
    assert response.status_code == 200
    errors = response.context["adminform"].form.errors.as_data()
    return {field: [error.code for error in found] for field, found in errors.items()}


def assert_saved(response):
    assert response.status_code == 302, response.context["errors"]
