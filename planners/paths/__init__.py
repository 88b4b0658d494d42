"""Ways through the airspace: round no-fly zones, and through soft threats at the least cost."""
