"""Element families as arrays of records, and the kernels that work on them."""
