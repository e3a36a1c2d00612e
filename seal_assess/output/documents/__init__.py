"""Documents for people. Each is described once, and is then written as HTML, as a Word file or as a workbook."""
