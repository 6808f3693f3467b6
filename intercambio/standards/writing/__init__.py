"""What the writers share: the scope of an export, its documents and entities, XML and PDF."""
