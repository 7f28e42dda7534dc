"""`hneg.fit`: from coordinates or features to macrostates, in this process."""
