"""What an advice rests on, and what a failed check means."""
