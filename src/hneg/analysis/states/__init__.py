"""What the macrostates are: where they lie, and what tells them apart. Start at survey.py."""
