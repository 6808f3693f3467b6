"""The one search behind the API, the admin and the public catalogue."""

from consulta.search.completion import complete
from consulta.search.running import Results, matching_ids, search
from consulta.search.syntax import QueryError

__all__ = ["QueryError", "Results", "complete", "matching_ids", "search"]
