"""GPS tracks and maps, whose degrees become metres."""
