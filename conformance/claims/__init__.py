"""Claims about growth rates and speed-ups, and their measurement."""
