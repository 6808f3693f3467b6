"""The conventions of every route: errors, ETags, pages, bodies and permissions."""
