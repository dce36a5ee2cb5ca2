"""An experiment's folder: writing it, reading it and comparing it. Reading never runs code."""
