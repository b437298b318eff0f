"""The formats of map layers. `read/features.py` chooses among them."""
