"""Named data sets: public files, data that a package ships, and synthetic stand-ins."""
