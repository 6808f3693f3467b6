"""Shares a long reading with PostgreSQL's parallel workers, which see the transaction's own rows.

Where none is free, or the server allows none, the session reads every slice itself.
"""

from itertools import pairwise

# With fewer ids, starting a worker takes as long as it saves.
FEWEST_TO_SHARE = 1000
# Each process takes the next slice as it finishes one.
SLICES = 12
# Ids to read at a time: each reading starts its workers anew.
BATCH = 10_000

# For the function that a slice calls, which may only read. The planner gives a worker no query with subqueries, and
# starts none for a cheap one. A statement that writes has no workers, so the slices run in a RETURN QUERY of their own.
IN_WORKER = "STABLE PARALLEL SAFE COST 10000000"


def sliced(query: str, ids: str) -> str:
    """The rows of a query of `{ids}`, for all of that array, in any order."""
    ends = [f"cardinality({ids}) * {number} / {SLICES}" for number in range(SLICES + 1)]
    slices = (f"{ids}[{before} + 1:{last}]" for before, last in pairwise(ends))
    return " UNION ALL ".join(query.replace("{ids}", each) for each in slices)


def reader(name: str, columns: str, query: str, settings: str) -> str:
    """Creates a function of the array `_ids` that gives a query's rows, and shares the reading if the ids are many."""
    head = f"(_ids bigint[]) RETURNS TABLE ({columns}) LANGUAGE plpgsql SET search_path FROM CURRENT {settings}"
    return f"""
        CREATE FUNCTION {name}_slice{head} {IN_WORKER} AS $$
        BEGIN
            RETURN QUERY {query};
        END $$;

        CREATE FUNCTION {name}{head} STABLE AS $$
        BEGIN
            IF cardinality(_ids) < {FEWEST_TO_SHARE} THEN
                RETURN QUERY SELECT * FROM {name}_slice(_ids);
            ELSE
                RETURN QUERY {sliced(f"SELECT * FROM {name}_slice({{ids}})", "_ids")};
            END IF;
        END $$;"""
