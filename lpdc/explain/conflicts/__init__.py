"""Why a case cannot be met, and what would give it a plan."""
