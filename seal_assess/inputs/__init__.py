"""Files in, frozen and validated objects out."""
