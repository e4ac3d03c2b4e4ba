def dot(row, values):
    if len(row) != len(values):
        raise ValueError(f"expected {len(row)} values, but got {len(values)}")
    return sum(entry * value for entry, value in zip(row, values))


def minus(values, others):
    if len(values) != len(others):
        raise ValueError(f"cannot subtract {len(others)} values from {len(values)}")
    return [value - other for value, other in zip(values, others)]
