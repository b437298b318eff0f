"""How results are shown: QGIS styles, maps, charts, and reports in HTML and Excel."""
