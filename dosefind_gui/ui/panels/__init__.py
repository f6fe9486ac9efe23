"""The pages of the window. They draw the study and edit it through the session."""
