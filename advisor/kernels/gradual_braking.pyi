# The same two functions as the plain brake's, for a lagging regulator or a brake pipe.
from advisor.kernels.braking import curve as curve
from advisor.kernels.braking import run_out as run_out
