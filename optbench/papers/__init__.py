"""The papers: what they print and claim, set beside what was measured. No method reads any of this."""
