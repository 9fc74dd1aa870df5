"""Physical constants and units of time."""

EARTH_GM = 3.986004415e14  # m³/s², EGM2008
EARTH_RADIUS_M = 6378137.0  # WGS 84, at the equator
EARTH_FLATTENING = 1 / 298.257223563  # WGS 84
EARTH_J2 = 1.0826261738522227e-3  # EGM2008, tide-free
EARTH_RATE_RAD_S = 7.292115146706979e-5  # of the Earth rotation angle
STANDARD_GRAVITY = 9.80665  # m/s², defines specific impulse
SPEED_OF_LIGHT = 299792458.0  # m/s

DAY_S = 86400.0
YEAR_S = 365.25 * DAY_S
MONTH_S = YEAR_S / 12

REENTRY_ALTITUDE_M = 150e3  # above the equatorial radius; an orbit here lasts a few hours

AXES = ("radial", "along_track", "cross_track")
