"""The dose-finding methods. To add one, subclass `Method` in a module here and list it below."""

from dosefind_gui.design.method import Method
from dosefind_gui.methods.comparators.a_plus_b import APlusB
from dosefind_gui.methods.comparators.biased_coin import BiasedCoin
from dosefind_gui.methods.comparators.blrm import Blrm
from dosefind_gui.methods.comparators.bma_crm import BmaCrm
from dosefind_gui.methods.comparators.boin import Boin
from dosefind_gui.methods.comparators.ewoc import Ewoc
from dosefind_gui.methods.comparators.group_up_and_down import GroupUpAndDown
from dosefind_gui.methods.comparators.hybrid import Hybrid
from dosefind_gui.methods.comparators.quasi_crm import QuasiCrm
from dosefind_gui.methods.comparators.three_plus_three import ThreePlusThree
from dosefind_gui.methods.comparators.titration import Titration
from dosefind_gui.methods.crm.settings import Crm
from dosefind_gui.methods.overall.continuous.settings import ContinuousMtd
from dosefind_gui.methods.overall.ordinal.settings import OrdinalMtd
from dosefind_gui.methods.probit import Probit
from dosefind_gui.methods.total_burden.settings import TotalBurden

METHODS: tuple[type[Method], ...] = (
    TotalBurden, OrdinalMtd, ContinuousMtd, Crm, Probit,
    ThreePlusThree, Boin, Blrm, APlusB, Titration, BiasedCoin, GroupUpAndDown, BmaCrm, Ewoc, Hybrid, QuasiCrm,
)  # fmt: skip
TEMPLATES = tuple(template for method in METHODS for template in method.templates())
