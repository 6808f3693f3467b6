import pytest

from carnaval.core.hooks import Hook, Later, NamedHook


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


def test_a_function_for_later_is_looked_for_only_when_it_is_called():
    hook = Hook()
    for path in ("builtins.list", "builtins.list", "no_such_module.function"):
        hook.add(Later(path))
    assert (len(hook), hook[0](), Later("builtins.dict")(sender=1)) == (2, [], {"sender": 1})
    with pytest.raises(ImportError, match="no_such_module"):
        hook.run()
