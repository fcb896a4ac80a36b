import os

# Before any BLAS is loaded: the run times are for one thread.
os.environ["OPENBLAS_NUM_THREADS"] = os.environ["OMP_NUM_THREADS"] = "1"

from .command import main

main()
