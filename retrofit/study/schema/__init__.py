"""The keys of model and study files. Values stay in the units of the file that holds them."""
