"""Errors whose messages are written for the user and are shown without a traceback."""


class GmaoaError(Exception):
    """Something the user can understand and act on."""


class RequestError(GmaoaError, ValueError):
    """A request that cannot be carried out as it stands."""


class ArgumentError(RequestError, TypeError):
    """A function was given the wrong kind of value."""


class FileError(GmaoaError):
    """A file that cannot be read or written."""


class CatalogError(GmaoaError):
    """The catalog cannot be opened, read or written."""


class StoppedWaitingError(CatalogError):
    """The user stopped the wait for a catalog that another program has locked."""


class CheckError(GmaoaError):
    """A result failed an independent check, and was not stored."""


class GmaoaWarning(UserWarning):
    """Notes for the caller of a function whose result has no place for them."""
