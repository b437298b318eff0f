"""The stored format: the manifest, provenance, reading, and the folder that holds a run."""
