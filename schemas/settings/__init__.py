"""The sections of lpdc.toml."""
