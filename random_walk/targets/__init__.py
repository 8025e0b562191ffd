"""A beam's walk through a stack of targets, which may be layers without order or a crystal."""
