"""Writers: GeoPackages, and folders that change all at once or not at all."""
