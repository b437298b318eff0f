"""From the keys of a user's TOML file to open layers, surfaces and attributes."""
