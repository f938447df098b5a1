"""Small parts that every other layer uses: problems, names, dates, number formats and caching."""
