"""The standard designs that a protocol is compared with."""
