"""Reports, as PDFs and workbooks."""
