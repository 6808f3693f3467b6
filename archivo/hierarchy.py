"""Walks the tree of documents and the thesaurus, in SQL. UNION ends a walk even if there is a cycle."""


def ancestors_sql(document: str) -> str:
    """The `id` and `nivel_descripcion` of every document above the row aliased `document`."""
    return f"""
        WITH RECURSIVE above AS (
            SELECT id, padre_id, nivel_descripcion FROM archivo_documento WHERE id = {document}.padre_id
            UNION
            SELECT d.id, d.padre_id, d.nivel_descripcion FROM above JOIN archivo_documento d ON d.id = above.padre_id
        ) SELECT id, nivel_descripcion FROM above"""


def descendants_sql(roots: str, *, is_for_trigger: bool = True) -> str:
    """The ids of the documents that meet `roots` and of those under them. The condition is on `d`."""
    # A trigger may not hash. Where most units share a parent, it would compare each with every other.
    probed = "CROSS JOIN LATERAL (SELECT d.id FROM archivo_documento d WHERE d.padre_id = below.id OFFSET 0) d"
    children = probed if is_for_trigger else "JOIN archivo_documento d ON d.padre_id = below.id"
    return f"""
        WITH RECURSIVE below AS (
            SELECT d.id FROM archivo_documento d WHERE {roots}
            UNION
            SELECT d.id FROM below {children}
        ) SELECT id FROM below"""


def terms_under_sql(model_name: str, pk: str) -> str:
    """The id of a theme, descriptor or place, and those of its narrower terms at any depth."""
    return f"""
        WITH RECURSIVE below (id) AS (
            SELECT {pk}::bigint
            UNION
            SELECT v.from_{model_name}_id FROM below
            JOIN archivo_{model_name}_generales v ON v.to_{model_name}_id = below.id
        ) SELECT id FROM below"""
