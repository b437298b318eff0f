"""CSV files and workbooks, from their bytes to rows of data. `table_file.py` is the way in."""
