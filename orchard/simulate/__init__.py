"""Made-up cancers whose true tree is known."""

from orchard.simulate.options import Doubling, Fault, GarbageKind, ReportedCopies, SimulationOptions
from orchard.simulate.patient import UNSEEN_CLONE, Patient, SolidTruth
from orchard.simulate.simulation import simulate_patient

__all__ = [
    "UNSEEN_CLONE",
    "Doubling",
    "Fault",
    "GarbageKind",
    "Patient",
    "ReportedCopies",
    "SimulationOptions",
    "SolidTruth",
    "simulate_patient",
]
