"""The built-in rule sets, and the criteria that they share. `docs/rules.md` gives the source of each."""
