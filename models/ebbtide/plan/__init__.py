"""The Plan: its settings, tables and products, and the checks on them."""
