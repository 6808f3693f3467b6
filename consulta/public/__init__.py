"""The public catalogue. It shows public data only, whoever is logged in."""
