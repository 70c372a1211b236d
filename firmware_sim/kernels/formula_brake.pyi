from advisor.model.air_brake import PipeFormula
from firmware_sim.kernels.air_brake import AirBrake

class FormulaBrake(AirBrake):
    def __init__(self, pipe: PipeFormula) -> None: ...
