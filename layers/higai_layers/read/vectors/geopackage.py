"""What a GeoPackage's own tables say, where GDAL gives a cached answer or none."""

import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path

from higai_layers.errors import InputError
from higai_layers.messages import Message, at
from higai_layers.read.vectors.gdal_calls import unreadable
from higai_layers.write.geopackage import quoted, sqlite_uri

_CODED_VALUES = """
    SELECT field.column_name, domain.value, domain.description
    FROM gpkg_data_columns AS field JOIN gpkg_data_column_constraints AS domain USING (constraint_name)
    WHERE lower(field.table_name) = lower(?) AND domain.constraint_type = 'enum' AND domain.value IS NOT NULL
"""
_TRANSFORMING_VIEW = "SELECT 1 FROM sqlite_master WHERE lower(type) = 'view' AND sql LIKE '%transform%'"


@contextmanager
def _opened(path: Path, label: str) -> Iterator[sqlite3.Connection]:
    # Edits that QGIS has saved may still lie in the write-ahead log, which an immutable reading ignores.
    has_log = path.with_name(f"{path.name}-wal").exists()
    access = "mode=ro" if has_log else "immutable=1"
    try:
        with closing(sqlite3.connect(f"{sqlite_uri(path)}?{access}", uri=True)) as connection:
            yield connection
    except sqlite3.Error as error:
        raise unreadable(label, error) from None


def require_geopackage(path: Path, label: str) -> None:
    """Any other SQLite file would go to a driver whose tables may stand for other files."""
    with _opened(path, label) as connection:
        connection.execute("SELECT count(*) FROM gpkg_contents")
        # GDAL's own PROJ may have gone online before higai was imported, and a view can call on it.
        if connection.execute(_TRANSFORMING_VIEW).fetchone() and _names_remote_crs(connection):
            fault = Message(
                "geopackage.remote_crs",
                "a view transforms coordinates, and a CRS names a URL, which is never opened. "
                "Export the layer to a new file.",
            )
            raise InputError(at(label, fault))


def _names_remote_crs(connection: sqlite3.Connection) -> bool:
    return any("://" in str(row) for row in connection.execute("SELECT * FROM gpkg_spatial_ref_sys"))


def count_rows(path: Path, layer: str, label: str) -> int | None:
    """None for a view, which may call functions that only GDAL has."""
    with _opened(path, label) as connection:
        if not _has_table(connection, layer):
            return None
        (count,) = connection.execute(f"SELECT count(*) FROM {quoted(layer)}").fetchone()
        return count


def coded_values(path: Path, layer: str, label: str) -> dict[str, dict[str, str]]:
    """By field, the description of each code. A code with none stands for itself."""
    domains: dict[str, dict[str, str]] = {}
    with _opened(path, label) as connection:
        if _has_table(connection, "gpkg_data_columns") and _has_table(connection, "gpkg_data_column_constraints"):
            for field, code, description in connection.execute(_CODED_VALUES, [layer]):
                domains.setdefault(field, {})[str(code)] = str(description or code)
    return domains


def _has_table(connection: sqlite3.Connection, name: str) -> bool:
    query = "SELECT 1 FROM sqlite_master WHERE type = 'table' AND lower(name) = lower(?)"
    return connection.execute(query, [name]).fetchone() is not None
