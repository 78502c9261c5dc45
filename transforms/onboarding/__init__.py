"""Setting a site up by questions: what `init` and `add` do, apart from the terminal."""
