"""What has changed since an earlier advice, and how much each change mattered."""
