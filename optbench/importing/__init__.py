"""Takes in runs that were made elsewhere: formats/ -> grids -> tables -> shape -> records."""
