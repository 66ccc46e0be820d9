"""The error for a file that can be read in more than one way."""

from hiddenbias.errors import InputError


class AmbiguousFile(InputError):
    """A file that needs `option` to be given. `guess` is a value to propose, never to assume."""

    def __init__(self, message: str, option: str = "", guess: object = None) -> None:
        super().__init__(message)
        self.option, self.guess = option, guess
