class Error(Exception):
    """The base of promptmoat's exceptions. None of them holds scanned text."""


class PolicyError(Error):
    """A guard could not be built: a policy, rule or model is missing or not valid."""


class ScanError(Error):
    """A text could not be redacted or scored, as when it is larger than 16 MiB."""
