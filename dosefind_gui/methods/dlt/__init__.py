"""What the models of a DLT rate share: links, quadrature, and their target."""
