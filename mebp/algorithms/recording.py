"""Numbers that a user's algorithm notes about its own work."""

from collections.abc import Callable

#: A run puts here what takes the numbers of the trial that is under way.
listeners: list[Callable[[dict[str, float]], None]] = []


def record(**numbers: float) -> None:
    """Note numbers for the table `metrics`. Outside a run this does nothing.

    Parameters
    ----------
    **numbers
        Each under a name of your choice. The last value of each name counts.

    Returns
    -------
    None

    >>> record(accepted=12, temperature=0.5)
    """
    for listener in listeners:
        listener(numbers)
