"""The environment variables that hold the addresses of a cluster's servers."""

REDIS_VARIABLE = "BIOGAS_MRV_REDIS_URL"
POSTGRES_VARIABLE = "BIOGAS_MRV_POSTGRES_URL"
SCHEMES = {REDIS_VARIABLE: ("redis://", "rediss://"), POSTGRES_VARIABLE: ("postgresql://",)}
