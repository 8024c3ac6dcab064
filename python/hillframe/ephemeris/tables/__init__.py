"""Orbits and measurements as tables: by their header, or by a format's known layout."""
