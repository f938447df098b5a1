"""The daily figures: the worksheet, past closes, bridges, forecast against actual and the change log."""
