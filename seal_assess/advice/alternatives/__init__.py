"""The same advice under other priors and assumptions, and the two checks that follow from it."""
