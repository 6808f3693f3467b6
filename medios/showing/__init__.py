"""Files as they reach a viewer: bytes, pages, IIIF manifests and chapters."""
