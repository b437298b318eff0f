"""The commands that make hazard layers: shaking, liquefaction from boreholes, and records."""
