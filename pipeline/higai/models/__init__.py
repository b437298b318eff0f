"""Damage models as data: the schema of their files, its checks, their evaluation, and the packaged ones."""
