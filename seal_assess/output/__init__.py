"""Result files, terminal tables, plots and the report."""
