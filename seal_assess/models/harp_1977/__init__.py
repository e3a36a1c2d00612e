"""The two Northwest Atlantic harp seal models that Mohn (1977) compared."""
