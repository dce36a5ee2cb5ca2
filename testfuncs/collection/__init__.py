"""The formulas, after N. Andrei, Advanced Modeling and Optimization 10(1), 2008, 147-161."""
