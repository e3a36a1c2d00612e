"""Which data should we collect? Plans are compared by the advice that each would lead to."""
