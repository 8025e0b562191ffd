"""Cutting large tables into blocks that stay in the processor's cache."""


def chunks(rows: int, row_size: int, budget: int = 2**14) -> list[slice]:
    """Slices that cover `rows` in blocks of about `budget` elements."""
    step = max(1, budget // max(row_size, 1))
    return [slice(start, min(start + step, rows)) for start in range(0, rows, step)]
