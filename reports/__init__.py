"""The model of `report.json`, and everything that is rendered from it."""
