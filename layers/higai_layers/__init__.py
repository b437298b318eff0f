"""Geography for higai: mesh codes, grids, the exact overlay, readers and writers.

The whole package is private, and knows nothing of earthquakes.
"""
