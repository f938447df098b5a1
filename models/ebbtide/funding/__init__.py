"""Funding sources, their collateral and what they can raise."""
