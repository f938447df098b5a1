"""Scenarios: shocks, what they do to flows and markets, and how much the plan can bear."""
