"""The DuckDB store, published runs and remote databases."""
