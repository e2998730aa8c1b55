"""Static, modal and dynamic analyses of a `Structure`."""
