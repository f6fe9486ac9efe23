"""The user's own folders. `DOSEFIND_HOME` moves them all."""

import os
from pathlib import Path

import platformdirs


def settings_folder() -> Path:
    """Return where the preferences are kept."""
    return _home() or platformdirs.user_config_path("Dosefind", appauthor=False)


def studies_folder() -> Path:
    """Return where new studies are saved."""
    return (_home() or platformdirs.user_documents_path()) / "Dosefind"


def backups_folder() -> Path:
    """Return where the copies of studies are kept."""
    return (_home() or platformdirs.user_data_path("Dosefind", appauthor=False)) / "backups"


def log_folder() -> Path:
    """Return where the fault log is kept."""
    return _home() or platformdirs.user_log_path("Dosefind", appauthor=False)


def _home() -> Path | None:
    return Path(home) if (home := os.environ.get("DOSEFIND_HOME")) else None
