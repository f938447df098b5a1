"""The result keys: for each, its plain values, the figures behind them and its tables."""
