"""What the methods that count DLTs share: their outcome and target, and quadrature for those with a model."""
