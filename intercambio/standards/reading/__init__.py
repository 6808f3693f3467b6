"""What the readers of archival formats share."""
