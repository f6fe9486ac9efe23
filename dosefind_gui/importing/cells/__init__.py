"""From a file or the clipboard to lines of text cells."""
