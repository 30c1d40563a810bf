from explorer.verification.options import VerifyOptions
from explorer.verification.verifier import Verifier


def by_stored_cone(cone, image, tau=None, eta=None, name="the image"):
    return Verifier(cone, VerifyOptions(tau=tau, eta=eta, proof=False)).verify(image, name)
