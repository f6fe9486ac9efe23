"""What every layer uses: errors, records, folders, wording, and figures as data."""
