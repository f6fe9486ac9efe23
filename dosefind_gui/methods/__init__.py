"""The dose-finding methods. To add one, subclass `Method` in a module here and list it below."""

from dosefind_gui.design.method import Method
from dosefind_gui.methods.crm.settings import Crm
from dosefind_gui.methods.overall.continuous.settings import ContinuousMtd
from dosefind_gui.methods.overall.ordinal.settings import OrdinalMtd
from dosefind_gui.methods.probit import Probit
from dosefind_gui.methods.total_burden.settings import TotalBurden

METHODS: tuple[type[Method], ...] = (TotalBurden, OrdinalMtd, ContinuousMtd, Crm, Probit)
TEMPLATES = tuple(template for method in METHODS for template in method.templates())
