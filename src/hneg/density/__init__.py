"""States for frames that have no dynamics: the basins of the density. Start at basins.py."""
