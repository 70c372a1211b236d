# The same two functions as the plain brake's, for a brake whose regulator lags.
from advisor.kernels.braking import curve as curve
from advisor.kernels.braking import run_out as run_out
