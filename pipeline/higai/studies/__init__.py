"""`higai risk`: study files, each kind with its own inputs, tables and report."""
