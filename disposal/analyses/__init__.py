"""What is built on the search: evaluations, sweeps, maps, trade studies, fleets, checks and verification."""
