"""The forecasting method behind `fitting.fit`, as docs/forecast-method.md describes it."""
