"""What follows from the damage. Each consequence keeps to `protocol.py`."""
