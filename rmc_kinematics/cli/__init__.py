"""The `rmc` command."""
