"""The assessment file, the run and its results: read, overlay, damage, aggregate, write."""
