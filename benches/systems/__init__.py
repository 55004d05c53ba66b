"""A module for each published system: what its paper printed, and the table that we make."""
