"""The web server, and what it answers outside the apps: errors, health and unreadable requests."""
