"""The one error that bad input raises."""


class InputError(ValueError):
    """Input that cannot be used. `key` names the argument at fault, such as "start" or "model.bend"."""

    def __init__(self, key: str, cause: str) -> None:
        super().__init__(key, cause)
        self.key = key
        self.cause = cause

    def __str__(self) -> str:
        return f"{self.key}: {self.cause}"
