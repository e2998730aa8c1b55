import os

# Test workers already fill the cores, and BLAS threads on top of them only get in each other's way.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
