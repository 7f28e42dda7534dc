"""What a run ends with: the HTML page, and a few lines in the terminal."""
