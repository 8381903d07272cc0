"""Measurements beside the peers: `./run bench --help`. docs/performance.md has the results."""
