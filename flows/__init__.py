"""Prefect flows around the pipeline's jobs: wiring, retries and artifacts, no domain logic."""

import os

# These are records about people, so nothing reports usage. Prefect reads both on import.
os.environ.setdefault("DO_NOT_TRACK", "1")
os.environ.setdefault("PREFECT_SERVER_ANALYTICS_ENABLED", "false")
