"""What is under the one map: jobs, the checkpoint, and the places where jobs run."""
