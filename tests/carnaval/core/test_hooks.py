import pytest

from carnaval.core.hooks import Hook, NamedHook


def test_each_function_runs_once_in_the_order_added():
    hook = Hook()
    for function in (str, int, str):
        hook.add(function)
    hook.append(list)
    assert hook.run() == ["", 0, []]


def test_a_name_is_for_one_function():
    hook = NamedHook()
    hook.add("text", str)
    hook.add("text", str)
    hook["number"] = int
    with pytest.raises(ValueError, match="'text'"):
        hook.add("text", list)
    assert list(hook.run().items()) == [("text", ""), ("number", 0)]
