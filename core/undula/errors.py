"""The one error that bad input raises."""


class InputError(ValueError):
    """Input that cannot be used. `key` names the argument at fault, such as "start" or "model.bend".

    Where one key pose or one obstacle is at fault, `index` is its place in that list, from 0.
    """

    def __init__(self, key: str, cause: str, index: int | None = None) -> None:
        super().__init__(key, cause, index)
        self.index = index
        self.key = key
        self.cause = cause

    def __str__(self) -> str:
        return f"{self.key}: {self.cause}"
