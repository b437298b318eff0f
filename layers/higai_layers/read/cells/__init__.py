"""Values by cell: rasters, and tables or polygons of mesh cells."""
