"""The meshed section: its elements, its checks and repairs, and ways to pick parts of it."""
