"""The dose-finding methods. To add one, subclass `Method` in a module here and list it below."""

from dosefind_gui.design.design import Method
from dosefind_gui.methods.total_burden.settings import TotalBurden

METHODS: tuple[type[Method], ...] = (TotalBurden,)
