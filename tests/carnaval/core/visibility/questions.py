"""The page on which the admin lists the consequences of a form, and asks."""


def asked(response):
    assert response.status_code == 200 and "question" in response.context, response
    return list(response.context["question"].lines)


def agree(client, response, **more):
    assert asked(response)
    data = {}
    for name, value in response.context["posted"]:
        data.setdefault(name, []).append(value)
    return client.post(response.wsgi_request.get_full_path(), {**data, **more})
