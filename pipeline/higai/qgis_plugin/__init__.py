"""The QGIS plugin. Its code, in `plugin/`, runs in QGIS's own Python (3.9 or later) and never imports higai."""

from higai.qgis_plugin.packing import write_plugin

__all__ = ["write_plugin"]
