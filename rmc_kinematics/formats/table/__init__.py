"""DH tables as people type them, in CSV, TSV and Markdown."""
