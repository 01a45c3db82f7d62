"""What engines, tanks and sails can really do with a plan."""
