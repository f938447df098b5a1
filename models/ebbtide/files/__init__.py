"""People's CSV files and workbooks, the project file and the plan folder."""
