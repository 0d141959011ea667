"""From what a search has reached to an isochrone's streets and area."""
