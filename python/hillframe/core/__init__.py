"""The cffi bindings and their NumPy face. No other package sees cffi."""
