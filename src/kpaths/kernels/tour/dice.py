"""Chance for the searches, without making their results differ from call to call."""


class Dice:
    """A fixed sequence of numbers that looks random."""

    def __init__(self) -> None:
        self.draws = 0
