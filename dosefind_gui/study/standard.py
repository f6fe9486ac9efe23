"""The variants that stand for the standard designs, which follow the study's doses and sample size."""

from msgspec.structs import replace

from dosefind_gui.design.design import Design
from dosefind_gui.methods.comparators.boin import Boin
from dosefind_gui.methods.comparators.three_plus_three import ThreePlusThree
from dosefind_gui.methods.crm.settings import Crm
from dosefind_gui.study.study import Study

STANDARD = (ThreePlusThree, Boin, Crm)


def is_standard(variant: Design) -> bool:
    """Renaming one makes it an ordinary variant."""
    method = variant.method
    fits_any_doses = method.calibration is not None if isinstance(method, Crm) else isinstance(method, STANDARD)
    return fits_any_doses and variant.title == method.title


def variants_of(study: Study) -> tuple[Design, ...]:
    def followed(variant: Design) -> Design:
        conduct = replace(variant.conduct, max_patients=study.conduct.max_patients or variant.conduct.max_patients)
        return replace(variant, doses=study.require_doses(), conduct=conduct)

    return tuple(followed(one) if is_standard(one) else one for one in study.variants)
