"""Data that ships with Ebbtide: product defaults, samples and icons."""
