"""Self-contained HTML pages. Templates escape every value, so a user's text stays text."""
