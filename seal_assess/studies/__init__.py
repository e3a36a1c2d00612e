"""Many fits of one config: a list of changed configs, one map, and a table."""
