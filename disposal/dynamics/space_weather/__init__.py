"""Solar and geomagnetic activity: observed, forecast, drawn at random or the user's own."""
