"""Copies of a map layer with other numbers in it, at half the cost of writing its geometry and index again."""

import shutil
import sqlite3
from collections.abc import Mapping
from pathlib import Path

import numpy as np

from higai_layers.arrays import Floats
from higai_layers.write.geopackage import connect, quoted

# Values bound to one statement; the oldest SQLite allows 999.
_MOST_VARIABLES = 990


class LayerTemplate:
    """Made from a GeoPackage that holds just this layer, with feature ids from 1. Scratch files go in `folder`."""

    def __init__(self, path: Path, layer: str, folder: Path) -> None:
        folder.mkdir()
        self._layer = layer
        self._full = folder / "full"
        self._empty = folder / "empty"
        shutil.copyfile(path, self._full)
        shutil.copyfile(path, self._empty)
        with connect(self._empty, write=True) as connection:
            columns = connection.execute("SELECT name FROM pragma_table_info(?)", [layer])
            self._column_names = [name for (name,) in columns]
            triggers = connection.execute(
                "SELECT name, sql FROM sqlite_master WHERE type = 'trigger' AND tbl_name = ?", [layer]
            )
            self._triggers = dict(triggers)
            # Without its triggers, the table can be emptied and refilled while its index and count stay.
            for name in self._triggers:
                connection.execute(f"DROP TRIGGER {quoted(name)}")
            connection.executescript(f"DELETE FROM {quoted(layer)}; VACUUM")

    def write(self, path: Path, changed: Mapping[str, Floats]) -> None:
        """A new GeoPackage in which these columns have new values (NaN for null). Safe to call from threads."""
        if not changed:
            shutil.copyfile(self._full, path)
            return
        shutil.copyfile(self._empty, path)
        with connect(path, write=True) as connection:
            connection.execute("ATTACH ? AS template", [str(self._full.absolute())])
            _load_fresh_values(connection, changed)
            connection.execute(self._refill_statement(changed))
            for definition in self._triggers.values():
                connection.execute(definition)

    def _refill_statement(self, changed: Mapping[str, Floats]) -> str:
        selected = []
        for name in self._column_names:
            table = "fresh" if name in changed else "old"
            selected.append(f"{table}.{quoted(name)}")
        layer = quoted(self._layer)
        return (
            f"INSERT INTO main.{layer} SELECT {', '.join(selected)} "
            f"FROM template.{layer} AS old CROSS JOIN fresh ON fresh.rowid = old.fid"
        )


def _load_fresh_values(connection: sqlite3.Connection, columns: Mapping[str, Floats]) -> None:
    """Fill the temporary table `fresh`, with as many rows to a statement as SQLite takes."""
    names = ", ".join(quoted(name) for name in columns)
    connection.execute("PRAGMA temp_store = MEMORY")
    connection.execute(f"CREATE TEMP TABLE fresh ({names})")
    rows = np.column_stack(list(columns.values()))
    row_placeholders = "(" + ",".join("?" * len(columns)) + ")"
    rows_per_statement = max(_MOST_VARIABLES // len(columns), 1)
    for start in range(0, len(rows), rows_per_statement):
        some_rows = rows[start : start + rows_per_statement]
        placeholders = ",".join([row_placeholders] * len(some_rows))
        connection.execute(f"INSERT INTO fresh VALUES {placeholders}", some_rows.ravel().tolist())
