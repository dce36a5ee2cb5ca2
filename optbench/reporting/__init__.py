"""Tables, profiles, plots and the report, as functions of a DataFrame of runs. Nothing here runs a method."""
