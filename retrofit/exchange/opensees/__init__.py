"""OpenSeesPy scripts, written and read. This package never imports OpenSees itself."""
