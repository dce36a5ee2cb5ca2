"""The methods and the one loop that runs them. Nothing here knows of files or tables."""
