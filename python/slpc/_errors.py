"""The exceptions, which the compiled module raises too."""


class ModelError(Exception):
    """A mistake in a model or its data. The text is the diagnostic, with the cause and its place."""

    __module__ = "slpc"


class UnknownName(ModelError, KeyError):
    """A name that the model does not have."""

    def __str__(self) -> str:
        return str(self.args[0])
