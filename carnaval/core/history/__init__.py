"""Who changed what. Triggers write it, so no route can leave it out."""
