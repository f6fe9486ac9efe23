"""The one-parameter continual reassessment method, with or without late onset."""
