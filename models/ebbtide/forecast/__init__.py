"""Forecasts of balances from their history."""
