"""The Trial panel: log patients, get the next dose."""
