import carnaval.moved  # noqa: F401 - keeps the released paths of moved modules.
