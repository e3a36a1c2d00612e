"""The advice under other futures and other rules, on the same draws. It decides nothing."""
