"""Why a plant has no plan, and which changes would give it one."""
