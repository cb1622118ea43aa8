"""Sizes past which we refuse at once, rather than run out of memory or time later."""

from mebp.errors import InputError

MAX_NODES = 10_000_000
MAX_MATRIX_NODES = 20_000
#: Pairs (u, w) where u reaches w under a search's starting tree. BIP's has about 3 a node.
MAX_REACH = 200_000_000
MAX_INSTANCES = 100_000_000
MAX_SERIES = 100_000
MAX_ALGORITHMS = 1_000
MAX_STEPS = 100  # of a chain
MAX_REPEATS = 10_000
MAX_PAIRS = 2_000_000  # of a series and an algorithm
#: Larger integers do not survive a trip through a float, as in pandas or JSON.
MAX_SEED = 2**53 - 1


def require_within(amount: int, limit: int, what: str) -> None:
    if amount > limit:
        raise InputError(f"{amount:,} {what} are past the limit of {limit:,} for one experiment.")
