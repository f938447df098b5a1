"""Results laid out for reading: tables of figures, each able to explain itself."""
