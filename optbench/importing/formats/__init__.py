"""Each format as grids of cells. Nothing here looks for a table's shape."""
