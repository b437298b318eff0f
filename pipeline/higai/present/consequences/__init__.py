"""How each consequence is shown. `views.py` lists them."""
