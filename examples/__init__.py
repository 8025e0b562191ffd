"""The example crystals and systems, which `chaindrag.example_path` finds."""
