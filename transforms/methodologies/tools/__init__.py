"""The calculations that several methodologies call, one module for each version of a tool."""
