"""Self-contained HTML reports, and the output folder."""
