"""Borehole logs: reading them, filling in what they lack, and `higai liquefy`."""
