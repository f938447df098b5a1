"""The liquidity plan: provider profiles, withdrawal estimates, source tests and the template."""
