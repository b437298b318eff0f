"""Geography for higai: mesh codes, grids, the exact overlay, readers and writers.

The whole package is private, and knows nothing of earthquakes.
"""

from higai_layers.gdal_setup import skip_foreign_plugins

# Here, since it must come before any module's import of pyogrio, in workers too.
skip_foreign_plugins()
